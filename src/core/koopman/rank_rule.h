// How many eigenvalues of the Gram matrix the dictionary keeps.
#pragma once

#include "linalg/matrix.h"

namespace reskmd {

// Eigenvalues below this share of the largest are rounding noise, and are never kept.
constexpr double kEigenvalueFloor = 1e-12;

struct RankRule {
  Index rank;  // 0 leaves it to `energy`.
  double energy;

  struct Choice {
    Index rank;
    bool met;  // False if the eigenvalues above the floor ran out first.
  };

  // `values` are the leading eigenvalues, falling.
  Choice choose(const Vector& values, double trace) const {
    double kept = 0;
    Index count = 0;
    while (count < values.size() && values[count] > kEigenvalueFloor * values[0]) {
      kept += values[count++];
      if (rank > 0 ? count == rank : kept >= energy * trace) return {count, true};
    }
    return {count, false};
  }
};

}  // namespace reskmd
