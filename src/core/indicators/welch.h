// Welch's estimate of the spectral density.
#pragma once

#include <vector>

#include "base/series.h"
#include "linalg/matrix.h"

namespace reskmd {

// The two-sided density at `frequencies`, in cycles a sample, from Hamming-tapered segments that
// overlap by half. They are laid from the newest sample back, and those with a gap are left out.
inline Vector welch_power(const Vector& x, Index segment, const std::vector<double>& frequencies) {
  constexpr double kTurn = 6.283185307179586;
  const Index count = frequencies.size();
  Matrix waves(2 * count, segment);
  double taper_energy = 0;
  for (Index t = 0; t < segment; ++t) {
    const double taper = 0.54 - 0.46 * std::cos(kTurn * t / segment);
    taper_energy += taper * taper;
    for (Index k = 0; k < count; ++k) {
      waves(k, t) = taper * std::cos(kTurn * frequencies[k] * t);
      waves(count + k, t) = taper * std::sin(kTurn * frequencies[k] * t);
    }
  }
  Vector squares = Vector::Zero(2 * count);
  Index used = 0;
  for (Index start = x.size() - segment; start >= 0; start -= segment / 2) {
    if (x.segment(start, segment).hasNaN()) continue;
    squares += multiply(waves, x.segment(start, segment)).cwiseAbs2();
    ++used;
  }
  if (used == 0) throw Failure{Status::kGaps};
  return (squares.head(count) + squares.tail(count)) / (used * taper_energy);
}

}  // namespace reskmd
