#include "model/compiled.h"

#include <array>
#include <memory>
#include <utility>

namespace vrmcmc {
namespace {

void multiply(const Array& matrix, const double* x, double* out) {
  std::fill_n(out, matrix.rows, 0.0);
  simd().combine(matrix.rows, matrix.columns, 1, {matrix.values, matrix.rows}, {x, 0}, {out, 0});
}

void multiply_transposed(const Array& matrix, const double* x, double* out) {
  std::fill_n(out, matrix.columns, 0.0);
  simd().cross(matrix.rows, matrix.columns, 1, {matrix.values, matrix.rows}, {x, 0}, {out, 0},
               false);
}

// Every row is a success. The kernel takes padded pieces of a bounded length.
template <FamilyKernel Kernels::*Link>
double link_of_any_length(Index n, double* eta) {
  static const std::vector<double> successes(kMostFamilyRows, 1.0);
  const auto sum_of = [](Index count, double* piece) {
    return (simd().*Link)({count, {successes.data(), 0}, nullptr, 0.0, piece, nullptr}).value;
  };
  const Index whole = n - n % kRowMultiple;
  double sum = 0.0;
  for (Index first = 0; first < whole; first += kMostFamilyRows) {
    sum += sum_of(std::min(kMostFamilyRows, whole - first), eta + first);
  }
  if (whole == n) return sum;
  std::array<double, kRowMultiple> rest{};
  std::copy(eta + whole, eta + n, rest.begin());
  sum += sum_of(n - whole, rest.data());
  std::copy_n(rest.begin(), n - whole, eta + whole);
  return sum;
}

// A copy makes its own model on first use, so the user's class may keep scratch space.
class Instance {
 public:
  Instance(const detail::Interface& interface, Index dim,
           std::shared_ptr<const std::vector<Array>> arrays)
      : interface_(interface),
        arrays_(std::move(arrays)),
        data_{dim,
              {multiply, multiply_transposed, link_of_any_length<&Kernels::logit>,
               link_of_any_length<&Kernels::probit>},
              arrays_->data(),
              length(*arrays_)},
        unwanted_(zeros(dim)) {}
  Instance(const Instance& other) : Instance(other.interface_, other.data_.dim, other.arrays_) {}
  Instance& operator=(const Instance&) = delete;
  ~Instance() {
    if (model_ != nullptr) interface_.destroy(model_);
  }

  double operator()(const double* x, double* score) {
    double* const gradient = score != nullptr ? score : unwanted_.data();
    std::fill_n(gradient, data_.dim, 0.0);
    double log_density = 0.0;
    if (!interface_.evaluate(&model_, data_, x, gradient, &log_density, message_.data())) {
      throw vrmcmc_bad_model(std::string("The compiled model failed: ") + message_.data());
    }
    return log_density;
  }

 private:
  detail::Interface interface_;
  std::shared_ptr<const std::vector<Array>> arrays_;
  Data data_;
  std::vector<double> unwanted_;
  std::array<char, detail::kMessageSize> message_{};
  void* model_ = nullptr;
};

}  // namespace

Target compiled_target(const detail::Interface& interface, Index dim, std::vector<Array> arrays) {
  return {dim,
          Instance(interface, dim, std::make_shared<const std::vector<Array>>(std::move(arrays)))};
}

}  // namespace vrmcmc
