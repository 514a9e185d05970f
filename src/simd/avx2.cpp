#include "simd/kernels.h"

#ifdef VRMCMC_WIDE_PATHS
#define VRMCMC_LANES 4
#define VRMCMC_TARGET __attribute__((target("avx2,fma")))
#include "simd/table.h"

const vrmcmc::Kernels& vrmcmc::avx2_kernels() {
  static constexpr Kernels kTable = make_table("avx2");
  return kTable;
}
#endif
