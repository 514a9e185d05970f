#include <atomic>
#include <stdexcept>

#include "simd/kernels.h"

namespace vrmcmc {
namespace {

// Slowest first.
std::vector<const Kernels*> runnable() {
  std::vector<const Kernels*> paths{&baseline_kernels()};
#ifdef VRMCMC_WIDE_PATHS
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    paths.push_back(&avx2_kernels());
#ifndef VRMCMC_PORTABLE_EIGHT_LANES  // see inst/scripts/sanitize.sh
    if (!__builtin_cpu_supports("avx512f")) return paths;
#endif
    paths.push_back(&avx512_kernels());
  }
#endif
  return paths;
}

std::atomic<const Kernels*>& chosen() {
  static std::atomic<const Kernels*> table{runnable().back()};
  return table;
}

}  // namespace

const Kernels& simd() { return *chosen().load(std::memory_order_relaxed); }

std::vector<std::string> available_paths() {
  std::vector<std::string> names;
  for (const Kernels* path : runnable()) names.emplace_back(path->name);
  return names;
}

void use_path(const std::string& name) {
  for (const Kernels* path : runnable()) {
    if (name == path->name) {
      chosen().store(path);
      return;
    }
  }
  throw std::invalid_argument("This processor has no vector path called " + name + ".");
}

Family find_family(const std::string& name) {
  const Families& families = *simd().families;
  const auto found = families.find(name);
  if (found == families.end()) throw std::invalid_argument("There is no kernel " + name + ".");
  return found->second;
}

}  // namespace vrmcmc
