// What the bindings share: checked views of R's memory, and handles on C++ objects.
#ifndef VRMCMC_R_BRIDGE_H_
#define VRMCMC_R_BRIDGE_H_

#ifndef EIGEN_DONT_PARALLELIZE
#error \
    "Your Makevars replaces vrmcmc's PKG_CPPFLAGS and PKG_CXXFLAGS. Write += in place of = there."
#endif

#include <Rcpp/Lightest>
#include <utility>
#include <vector>

#include "control/fields.h"
#include "control/sums.h"
#include "parallel/team.h"

namespace vrmcmc {

// A view must point into R's own vector, never into a coerced copy that would not outlive the call.
double* numbers(SEXP x, Index at_least = 0);
// Null for NULL.
const double* optional_numbers(SEXP x, Index at_least);
Panel panel(SEXP matrix);
Index count_rows(SEXP matrix);
Index count_columns(SEXP matrix);
// NULL where the list has no such name.
SEXP element(SEXP list, const char* name);
Index whole(SEXP list, const char* name);
bool flag(SEXP list, const char* name);
// A matrix, or a vector for a diagonal one.
LinearMap linear_map(SEXP x);
std::vector<Index> from_zero(const std::vector<int>& indices);
// From a matrix with columns chain, first, count and fold, which counts from 1.
std::vector<Rows> read_segments(SEXP matrix);
// `weight` may be NULL.
SumPlan read_plan(SEXP segments, Index n, SEXP weight, Index batch);

// From new_fields(), which counts from 1; or from NULL.
std::vector<AxisField> read_fields(SEXP matrix);

// Not filled in. R's error for a failed allocation unwinds the C++ stack properly.
Rcpp::NumericVector new_array(const std::vector<Index>& extents);
Rcpp::NumericVector zero_array(const std::vector<Index>& extents);

// A copy to write into, or the matrix itself where the R caller says that no one else holds it.
Rcpp::NumericVector writable(SEXP matrix, bool in_place = false);

// One thread for a job of so few multiplications that starting another would take as long.
inline Index threads_for(Index work, Index threads) { return work < 4'000'000 ? 1 : threads; }

// Listens for interrupts, and reports to the R function `progress` unless that is NULL.
Team r_team(Index threads, SEXP progress = R_NilValue);

// `kept` is whatever R memory the object points into.
template <typename Object, typename... Kept>
SEXP make_handle(Object object, const Kept&... kept) {
  const Rcpp::List protect = Rcpp::List::create(kept...);
  return Rcpp::XPtr<Object>(new Object(std::move(object)), true, R_NilValue, protect);
}

template <typename Object>
const Object& from_handle(SEXP handle) {
  return *Rcpp::XPtr<Object>(handle).checked_get();
}

}  // namespace vrmcmc

#endif  // VRMCMC_R_BRIDGE_H_
