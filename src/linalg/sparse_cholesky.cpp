#include "linalg/sparse_cholesky.h"

#include <cmath>
#include <limits>
#include <utility>

namespace vrmcmc {

SparseCholesky::SparseCholesky(SparsePattern pattern) : pattern_(std::move(pattern)) {
  const std::vector<int>& row = pattern_.row;
  for (Index j = 0; j < pattern_.size(); ++j) {
    const int end = pattern_.start[j + 1];
    for (int a = pattern_.start[j] + 1; a < end; ++a) {
      int next = pattern_.start[row[a]];
      for (int b = a; b < end; ++b) {
        if (row[next] != row[b]) next = pattern_.position(row[a], row[b]);
        updated_.push_back(next++);
      }
    }
  }
}

double SparseCholesky::factor(double* matrix) const {
  const int* updated = updated_.data();
  double log_det = 0.0;
  double product = 1.0;
  for (Index j = 0; j < pattern_.size(); ++j) {
    const int first = pattern_.start[j];
    const int end = pattern_.start[j + 1];
    if (!(matrix[first] > 0.0)) return std::numeric_limits<double>::quiet_NaN();
    matrix[first] = std::sqrt(matrix[first]);
    // A logarithm for every column would take longer than all the rest.
    product *= matrix[first];
    if (product > 1e100 || product < 1e-100) log_det += std::log(std::exchange(product, 1.0));
    const double inverse = 1.0 / matrix[first];
    for (int a = first + 1; a < end; ++a) matrix[a] *= inverse;
    for (int a = first + 1; a < end; ++a) {
      const double entry = matrix[a];
      for (int b = a; b < end; ++b) matrix[*updated++] -= entry * matrix[b];
    }
  }
  return log_det + std::log(product);
}

void SparseCholesky::reverse(const double* factor, double* slopes) const {
  const int* column_updates = updated_.data() + updated_.size();
  for (Index j = pattern_.size() - 1; j >= 0; --j) {
    const int first = pattern_.start[j];
    const int end = pattern_.start[j + 1];
    column_updates -= Index{end - first} * (end - first - 1) / 2;
    const int* updated = column_updates;
    const double inverse = 1.0 / factor[first];
    double diagonal = slopes[first];
    for (int a = first + 1; a < end; ++a) {
      const double entry = factor[a];
      double own = slopes[a] - 2.0 * entry * slopes[*updated++];
      for (int b = a + 1; b < end; ++b) {
        const double slope = slopes[*updated++];
        own -= slope * factor[b];
        slopes[b] -= slope * entry;
      }
      slopes[a] = own * inverse;
      diagonal -= slopes[a] * entry;
    }
    slopes[first] = 0.5 * diagonal * inverse;
  }
}

void SparseCholesky::solve_lower(const double* factor, double* x) const {
  for (Index j = 0; j < pattern_.size(); ++j) {
    const double solved = x[j] / factor[pattern_.start[j]];
    x[j] = solved;
    for (int p = pattern_.start[j] + 1; p < pattern_.start[j + 1]; ++p) {
      x[pattern_.row[p]] -= factor[p] * solved;
    }
  }
}

void SparseCholesky::solve_upper(const double* factor, double* x) const {
  for (Index j = pattern_.size() - 1; j >= 0; --j) {
    double sum = x[j];
    for (int p = pattern_.start[j] + 1; p < pattern_.start[j + 1]; ++p) {
      sum -= factor[p] * x[pattern_.row[p]];
    }
    x[j] = sum / factor[pattern_.start[j]];
  }
}

void SparseCholesky::multiply_upper(const double* factor, double* x) const {
  for (Index j = 0; j < pattern_.size(); ++j) {
    double sum = 0.0;
    for (int p = pattern_.start[j]; p < pattern_.start[j + 1]; ++p) {
      sum += factor[p] * x[pattern_.row[p]];
    }
    x[j] = sum;
  }
}

}  // namespace vrmcmc
