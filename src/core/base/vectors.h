// Short names for the vector loops that preparations, nulls and statistics lean on.
#pragma once

#include <vector>

#include "simd/simd.h"

namespace reskmd {

using Numbers = std::vector<double>;

constexpr double kPi = 3.14159265358979323846;

template <typename Container>
Index size_of(const Container& items) {
  return static_cast<Index>(items.size());
}

inline double square(double x) { return x * x; }

inline double dot(const double* a, const double* b, Index count) {
  double sum;
  simd().transposed_product(a, count, 1, 0, b, &sum);
  return sum;
}

// out[i] = the sum of weights[k] x[i + k], for few weights.
inline void filter(const double* x, const double* weights, Index taps, Index count, double* out) {
  simd().product(x, count, taps, 1, weights, out);
}

}  // namespace reskmd
