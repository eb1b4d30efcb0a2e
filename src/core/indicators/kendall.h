#pragma once

#include <algorithm>
#include <cmath>

#include "simd/simd.h"

namespace reskmd {

// Sorts the range by merging, and returns how many pairs were out of order.
inline double sort_counting_swaps(double* values, Index count, double* scratch) {
  if (count < 2) return 0;
  const Index half = count / 2;
  double swaps = sort_counting_swaps(values, half, scratch) +
                 sort_counting_swaps(values + half, count - half, scratch);
  std::copy_n(values, half, scratch);
  for (Index left = 0, right = half, out = 0; left < half;) {
    if (right < count && values[right] < scratch[left]) {
      values[out++] = values[right++];
      swaps += half - left;
    } else {
      values[out++] = scratch[left++];
    }
  }
  return swaps;
}

// Kendall's tau-b of values against their order, in O(n log n). NaN if all are equal. It sorts
// `values`, and needs half as much `scratch`.
inline double kendall_tau(double* values, Index count, double* scratch) {
  const double falling = sort_counting_swaps(values, count, scratch);
  double tied = 0;
  for (Index i = 1, run = 0; i < count; ++i) {
    run = values[i] == values[i - 1] ? run + 1 : 0;
    tied += run;
  }
  const double pairs = 0.5 * count * (count - 1);
  return pairs > tied ? (pairs - tied - 2 * falling) / std::sqrt(pairs * (pairs - tied)) : NAN;
}

}  // namespace reskmd
