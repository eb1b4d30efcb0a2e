// The loops in 16-byte vectors, which need no check at run time: every 64-bit ARM processor has
// NEON, with fused multiply-adds, and every x86-64 has SSE2. Elsewhere the compiler makes do.
#define RESKMD_TARGET
#define RESKMD_VECTOR_BYTES 16
#include "simd/simd_table.h"

#ifdef __aarch64__
const reskmd::Simd reskmd::kPortableSimd = reskmd::simd_table("neon");
#else
const reskmd::Simd reskmd::kPortableSimd = reskmd::simd_table("portable");
#endif
