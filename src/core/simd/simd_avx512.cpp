#include "simd/simd.h"

#ifdef RESKMD_HAS_AVX
#define RESKMD_TARGET __attribute__((target("avx512f,avx512dq,avx2,fma")))
#define RESKMD_VECTOR_BYTES 64
#include "simd/simd_table.h"

const reskmd::Simd reskmd::kAvx512Simd = reskmd::simd_table("avx512");
#endif
