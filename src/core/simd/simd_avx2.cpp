#include "simd/simd.h"

#ifdef RESKMD_HAS_AVX
#define RESKMD_TARGET __attribute__((target("avx2,fma")))
#define RESKMD_VECTOR_BYTES 32
#include "simd/simd_table.h"

const reskmd::Simd reskmd::kAvx2Simd = reskmd::simd_table("avx2");
#endif
