#define VRMCMC_LANES 2
#define VRMCMC_TARGET
#include "simd/table.h"

const vrmcmc::Kernels& vrmcmc::baseline_kernels() {
  static constexpr Kernels kTable = make_table("baseline");
  return kTable;
}
