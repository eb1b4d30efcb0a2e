// A kernel is a metric summed over coordinates, then a shape applied to the sum.
#pragma once

#include <algorithm>

#include "simd/simd.h"

namespace reskmd {

enum class Shape { kIdentity, kDecay, kPower };

struct Kernel {
  Metric metric;
  Shape shape;
  double gamma;
  int degree;

  bool linear() const { return shape == Shape::kIdentity && metric == Metric::kProduct; }

  void apply(const double* sums, Index count, double* out) const {
    if (shape == Shape::kDecay) {
      simd().decay(sums, count, gamma, out);
    } else if (shape == Shape::kPower) {
      simd().power(sums, count, gamma, degree, out);
    } else {
      std::copy_n(sums, count, out);
    }
  }
};

}  // namespace reskmd
