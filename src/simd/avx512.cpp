#include "simd/kernels.h"

#ifdef VRMCMC_WIDE_PATHS
#define VRMCMC_LANES 8
#ifdef VRMCMC_PORTABLE_EIGHT_LANES  // see inst/scripts/sanitize.sh
#define VRMCMC_TARGET __attribute__((target("avx2,fma")))
#else
#define VRMCMC_TARGET __attribute__((target("avx512f,avx2,fma")))
#endif
#include "simd/table.h"

const vrmcmc::Kernels& vrmcmc::avx512_kernels() {
  static constexpr Kernels kTable = make_table("avx512");
  return kTable;
}
#endif
