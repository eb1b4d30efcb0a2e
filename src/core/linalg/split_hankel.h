// Products with a Hankel matrix in fewer multiplications. Split into even and odd places, the
// matrix is [A B; B C], and its product takes three of half the size: with A - B, B and C - B.
// Unlike a Fourier transform, this keeps a huge sample's rounding error out of the other rows.
#pragma once

#include <vector>

#include "linalg/matrix.h"

namespace reskmd {

class SplitHankel {
 public:
  // Below this side, the additions cost more than the saved multiplications.
  static constexpr Index kLeastSide = 192;

  // Entry (i, j) is samples[i + j]. `side` is the shorter side of the products to come.
  SplitHankel(Vector samples, Index side, int splits = 3);

  // y = A x, for the first `rows` and `columns`.
  void multiply(Index rows, Index columns, const double* x, double* y);

 private:
  Vector samples_;
  std::vector<SplitHankel> parts_;
  Vector scratch_;
};

}  // namespace reskmd
