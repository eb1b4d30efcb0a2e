// Random numbers for surrogates: Blackman and Vigna's xoshiro256++, with a stream for each draw.
#pragma once

#include <cmath>
#include <cstdint>

#include "simd/simd.h"

namespace reskmd {

// Steele's SplitMix64, which turns neighbouring numbers into unrelated ones.
inline std::uint64_t scramble(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// A stream depends on these three alone, and so not on threads, batches or workers.
inline std::uint64_t stream_key(std::uint64_t seed, std::uint64_t series, std::uint64_t surrogate) {
  return scramble(scramble(scramble(seed) + series) + surrogate);
}

class Random {
 public:
  explicit Random(std::uint64_t key) {
    for (std::uint64_t& word : state_) word = key = scramble(key);
  }

  std::uint64_t bits() {
    const std::uint64_t result = rotate(state_[0] + state_[3], 23) + state_[0];
    const std::uint64_t shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = rotate(state_[3], 45);
    return result;
  }

  // From 0 up to, but not including, 1.
  double uniform() { return static_cast<std::int64_t>(bits() >> 11) * 0x1p-53; }
  Index below(Index count) { return static_cast<Index>(uniform() * count); }

  // A point of the unit disc other than its centre. Returns its squared distance from that.
  double in_disc(double& x, double& y) {
    double radius;
    do {
      x = 2 * uniform() - 1;
      y = 2 * uniform() - 1;
      radius = x * x + y * y;
    } while (radius >= 1 || radius == 0);
    return radius;
  }

  // Marsaglia's polar method, which gives two at a time.
  double normal() {
    if ((has_spare_ = !has_spare_)) {
      double x, y;
      const double radius = in_disc(x, y), factor = std::sqrt(-2 * std::log(radius) / radius);
      spare_ = y * factor;
      return x * factor;
    }
    return spare_;
  }

  // Student's t, by Bailey's polar method; normal for infinite degrees of freedom.
  double student(double df) {
    if (std::isinf(df)) return normal();
    double x, y;
    const double radius = in_disc(x, y);
    return x * std::sqrt(df * (std::pow(radius, -2 / df) - 1) / radius);
  }

 private:
  static std::uint64_t rotate(std::uint64_t x, int by) { return (x << by) | (x >> (64 - by)); }

  std::uint64_t state_[4];
  double spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace reskmd
