#include "r_bridge.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <cstring>
#include <memory>
#include <stdexcept>

// Rcpp gives the R condition the name of the exception's type as its class.
struct vrmcmc_damaged : std::runtime_error {
  using std::runtime_error::runtime_error;
};

namespace vrmcmc {
namespace {

// Faulting in fresh memory by small pages can cost as much as filling it, and threads queue for it.
void prefer_large_pages([[maybe_unused]] double* data, [[maybe_unused]] Index cells) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kPage = std::size_t{1} << 21U;
  void* start = data;
  std::size_t bytes = static_cast<std::size_t>(cells) * sizeof(double);
  if (std::align(kPage, kPage, start, bytes) != nullptr)
    madvise(start, bytes / kPage * kPage, MADV_HUGEPAGE);
#endif
}

}  // namespace

double* numbers(SEXP x, Index at_least) {
  if (TYPEOF(x) != REALSXP || Rf_xlength(x) < at_least) {
    throw vrmcmc_damaged("A model, chain or fit is damaged: a part has the wrong type or size.");
  }
  return REAL(x);
}

const double* optional_numbers(SEXP x, Index at_least) {
  return x == R_NilValue ? nullptr : numbers(x, at_least);
}

Panel panel(SEXP matrix) { return {numbers(matrix), count_rows(matrix)}; }
Index count_rows(SEXP matrix) { return Rf_nrows(matrix); }
Index count_columns(SEXP matrix) { return Rf_ncols(matrix); }

SEXP element(SEXP list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

Index whole(SEXP list, const char* name) {
  return static_cast<Index>(Rcpp::as<double>(element(list, name)));
}

bool flag(SEXP list, const char* name) { return Rf_asLogical(element(list, name)) == TRUE; }

LinearMap linear_map(SEXP x) {
  if (Rf_isMatrix(x) == TRUE) return {numbers(x), count_rows(x), count_columns(x), false};
  return {numbers(x), Rf_xlength(x), Rf_xlength(x), true};
}

std::vector<Index> from_zero(const std::vector<int>& indices) {
  std::vector<Index> shifted(indices.begin(), indices.end());
  for (Index& index : shifted) --index;
  return shifted;
}

std::vector<Rows> read_segments(SEXP matrix) {
  const ConstPanel table = panel(matrix);
  std::vector<Rows> segments;
  for (Index i = 0; i < count_rows(matrix); ++i) {
    const auto at = [&](Index column) { return static_cast<Index>(table[column][i]); };
    segments.push_back({at(0) - 1, at(1) - 1, at(2), at(3) - 1});
  }
  return segments;
}

SumPlan read_plan(SEXP segments, Index n, SEXP weight, Index batch) {
  SumPlan plan{read_segments(segments), 1, n, optional_numbers(weight, n), batch};
  for (const Rows& rows : plan.segments) plan.folds = std::max(plan.folds, rows.fold + 1);
  return plan;
}

std::vector<AxisField> read_fields(SEXP matrix) {
  if (matrix == R_NilValue) return {};
  const Rcpp::IntegerMatrix table(matrix);
  std::vector<AxisField> fields;
  for (int i = 0; i < table.nrow(); ++i) {
    const auto at = [&](int column) { return static_cast<Index>(table(i, column)) - 1; };
    fields.push_back({at(0), at(1), {at(2), at(3), at(4)}});
  }
  return fields;
}

Rcpp::NumericVector new_array(const std::vector<Index>& extents) {
  Index cells = 1;
  for (const Index extent : extents) cells *= extent;
  Rcpp::NumericVector array(
      Rcpp::unwindProtect([cells] { return Rf_allocVector(REALSXP, cells); }));
  prefer_large_pages(array.begin(), cells);
  if (extents.size() > 1) array.attr("dim") = Rcpp::IntegerVector(extents.begin(), extents.end());
  return array;
}

Rcpp::NumericVector zero_array(const std::vector<Index>& extents) {
  Rcpp::NumericVector array = new_array(extents);
  std::fill(array.begin(), array.end(), 0.0);
  return array;
}

Rcpp::NumericVector writable(SEXP matrix, bool in_place) {
  if (in_place) return {matrix};
  Rcpp::NumericVector copy = new_array({count_rows(matrix), count_columns(matrix)});
  std::copy_n(numbers(matrix, copy.size()), copy.size(), copy.begin());
  return copy;
}

Team r_team(Index threads, SEXP progress) {
  return {threads, [progress](Index done) {
            Rcpp::unwindProtect([] {
              R_CheckUserInterrupt();
              return R_NilValue;
            });
            if (progress == R_NilValue) return;
            const Rcpp::Function report(progress);
            report(static_cast<double>(done));
          }};
}

}  // namespace vrmcmc

// [[Rcpp::export(rng = false)]]
std::vector<std::string> cpp_vector_paths() { return vrmcmc::available_paths(); }

// Returns the path that was in use.
// [[Rcpp::export(rng = false)]]
std::string cpp_use_vector_path(const std::string& name) {
  std::string before = vrmcmc::simd().name;
  vrmcmc::use_path(name);
  return before;
}
