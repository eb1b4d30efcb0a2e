#define RESKMD_TARGET
#define RESKMD_VECTOR_BYTES 16
#include "simd/simd_table.h"

const reskmd::Simd reskmd::kPortableSimd = reskmd::simd_table("portable");
