// The leading principal components of many channels, at a cost linear in their number.
#pragma once

#include <algorithm>

#include "linalg/matrix.h"

namespace reskmd {

// Up to `count` orthonormal columns that span the largest components of `x`, which has a row a
// sample. Components that are only rounding error are left out.
inline Matrix leading_components(const Matrix& x, Index count, Executor& executor) {
  const Matrix transposed = x.transpose();
  const bool wide = x.cols() > x.rows();
  const Eigenpairs pairs = symmetric_eigenpairs(wide ? multiply(x, transposed, executor)
                                                     : multiply(transposed, x, executor));
  Index kept = 0;
  while (kept < std::min(count, pairs.values.size()) &&
         pairs.values[kept] > 1e-12 * pairs.values[0]) {
    ++kept;
  }
  const Matrix vectors = pairs.vectors.leftCols(kept);
  if (wide || kept == 0) return wide ? vectors : Matrix(x.rows(), 0);
  Matrix scores = multiply(x, vectors);
  for (Index k = 0; k < kept; ++k) scores.col(k).normalize();
  return scores;
}

// The same, but if all channels fit in `count` their units do not matter, and so hide none of them.
inline Matrix whitened(Matrix x, Index count, Executor& executor) {
  for (Index k = 0; x.cols() <= count && k < x.cols(); ++k) {
    const double largest = x.col(k).cwiseAbs().maxCoeff();
    if (largest > 0) x.col(k) /= largest;
  }
  return leading_components(x, count, executor);
}

}  // namespace reskmd
