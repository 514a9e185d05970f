// What the C++ code of model_compiled() may use. See ?model_compiled.
#ifndef VRMCMC_MODEL_H_
#define VRMCMC_MODEL_H_

// Samplers rely on Inf and NaN, and a library built with these flags may change how R itself
// rounds.
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__
#error "vrmcmc needs exact arithmetic. Take -ffast-math, -Ofast and the like out of your Makevars."
#endif

// The entry point must be found under -fvisibility=hidden too. On Windows, R exports every symbol.
#ifdef _WIN32
#define VRMCMC_ENTRY extern "C"
#else
#define VRMCMC_ENTRY extern "C" __attribute__((visibility("default")))
#endif

#include <cmath>
#include <cstddef>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string>
#include <vector>

namespace vrmcmc {

// A numeric vector or matrix from R, stored by column. It lives as long as the model does.
struct Array {
  const char* name;
  const double* values;
  std::ptrdiff_t rows;
  std::ptrdiff_t columns;

  std::ptrdiff_t size() const { return rows * columns; }
  double operator[](std::ptrdiff_t i) const { return values[i]; }
  double operator()(std::ptrdiff_t row, std::ptrdiff_t column) const {
    return values[column * rows + row];
  }
};

// The package's vector kernels.
struct Math {
  // out = matrix x
  void (*multiply)(const Array& matrix, const double* x, double* out);
  // out = matrix' x
  void (*multiply_transposed)(const Array& matrix, const double* x, double* out);
  // Return the sum of log F(eta[i]), and replace each eta[i] by the derivative of its term.
  double (*log_logistic_cdf)(std::ptrdiff_t n, double* eta);
  double (*log_normal_cdf)(std::ptrdiff_t n, double* eta);
};

struct Data {
  std::ptrdiff_t dim;
  Math math;
  const Array* arrays;
  std::ptrdiff_t count;

  Array operator[](const char* name) const {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      if (std::strcmp(arrays[i].name, name) == 0) return arrays[i];
    }
    throw std::invalid_argument(std::string("`data` has no element `") + name + "`.");
  }
};

// The rest joins a model to the package. Exceptions do not cross between shared libraries on every
// platform, so an error travels as text.
namespace detail {

constexpr std::size_t kMessageSize = 512;

struct Interface {
  // Makes the model if `*model` is null. Returns false after writing a message.
  bool (*evaluate)(void** model, const Data& data, const double* x, double* gradient,
                   double* log_density, char* message);
  void (*destroy)(void* model);
};

template <typename Model>
Interface interface_of() {
  return {[](void** model, const Data& data, const double* x, double* gradient, double* log_density,
             char* message) {
            try {
              if (*model == nullptr) *model = new Model(data);
              *log_density = static_cast<Model*>(*model)->log_density(x, gradient);
              return true;
            } catch (const std::exception& error) {
              std::snprintf(message, kMessageSize, "%s", error.what());
            } catch (...) {
              std::snprintf(message, kMessageSize, "it threw an exception");
            }
            return false;
          },
          [](void* model) { delete static_cast<Model*>(model); }};
}

}  // namespace detail
}  // namespace vrmcmc

#endif  // VRMCMC_MODEL_H_
