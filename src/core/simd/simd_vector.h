// A vector of doubles as wide as the including file's instruction set. Everything built on it has
// internal linkage, so that the linker never hands one set's code to another's caller.
#pragma once

#include <cstdint>
#include <cstring>

#include "simd/simd.h"
#include "simd/unaligned_moves.h"

#define RESKMD_INLINE RESKMD_TARGET inline __attribute__((always_inline))
#define RESKMD_UNROLL _Pragma("GCC unroll 16")

namespace reskmd {
namespace {

using Lanes = double __attribute__((vector_size(RESKMD_VECTOR_BYTES)));
using LaneBits = std::uint64_t __attribute__((vector_size(RESKMD_VECTOR_BYTES)));
constexpr Index kWidth = RESKMD_VECTOR_BYTES / sizeof(double);

// How many vectors the processor can hold at once.
#if RESKMD_VECTOR_BYTES == 64 || defined(__aarch64__)
constexpr int kRegisters = 32;
#else
constexpr int kRegisters = 16;
#endif

// The helpers take a plain double too, so one loop body serves whole vectors and the remainder.
template <typename T = Lanes>
RESKMD_INLINE T load(const double* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
RESKMD_INLINE void store(double* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

RESKMD_INLINE double magnitude(double x) { return __builtin_fabs(x); }

RESKMD_INLINE Lanes magnitude(Lanes x) {
  return reinterpret_cast<Lanes>(reinterpret_cast<LaneBits>(x) & (~std::uint64_t{0} >> 1));
}

RESKMD_INLINE double total(Lanes x) {
  double lanes[kWidth];
  std::memcpy(lanes, &x, sizeof x);
  RESKMD_UNROLL
  for (Index half = kWidth / 2; half > 0; half /= 2) {
    RESKMD_UNROLL
    for (Index i = 0; i < half; ++i) lanes[i] += lanes[i + half];
  }
  return lanes[0];
}

using Singles = float __attribute__((vector_size(RESKMD_VECTOR_BYTES)));
using HalfSingles = float __attribute__((vector_size(RESKMD_VECTOR_BYTES / 2)));

template <typename T>
RESKMD_INLINE T load(const float* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
RESKMD_INLINE void store(float* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

RESKMD_INLINE float total(Singles x) {
  HalfSingles halves[2];
  std::memcpy(halves, &x, sizeof x);
  return total(__builtin_convertvector(halves[0] + halves[1], Lanes));
}

template <typename T>
RESKMD_INLINE T larger(T a, T b) {
  return a > b ? a : b;
}

RESKMD_INLINE Index smaller(Index a, Index b) { return a < b ? a : b; }

}  // namespace
}  // namespace reskmd
