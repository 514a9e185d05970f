#include <cstdint>
#include <cstring>

#include "r_bridge.h"
#include "random/halton.h"

using namespace vrmcmc;  // NOLINT(google-build-using-namespace): exported functions are global

namespace {

// One step of Steele, Lea and Flood's SplitMix64.
std::uint64_t scramble(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15U;
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

Stream stream_from(const double* key, Index size) {
  std::uint64_t hash = 0;
  for (Index i = 0; i < size; ++i) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, key + i, sizeof bits);
    hash = scramble(hash ^ bits);
  }
  Stream::State state{};
  for (std::uint64_t& word : state) word = hash = scramble(hash);
  return Stream(state);
}

}  // namespace

// Independent `sets` of `each` points in the unit cube, a row per point. The numbers of `key`
// decide them, and R's generator is not used.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_halton_sets(SEXP key, int sets, int each, int dim) {
  Stream stream = stream_from(numbers(key), Rf_xlength(key));
  Rcpp::NumericVector result = new_array({Index{sets} * each, dim});
  for (Index set = 0; set < sets; ++set) {
    scrambled_halton(each, dim, stream, panel(result).from(set * each, 0));
  }
  return result;
}
