#include "linalg/tridiagonal.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "base/series.h"

namespace reskmd {
namespace {

// One implicit QR step with Wilkinson's shift on rows `top` to `bottom`: a rotation makes a bulge
// below the band, and further rotations chase it off the end.
void chase_bulge(double* diagonal, double* beside, Index top, Index bottom, Matrix& vectors) {
  const double half_gap = (diagonal[bottom - 1] - diagonal[bottom]) / 2;
  const double coupling = beside[bottom - 1] * beside[bottom - 1];
  const double root = std::copysign(std::sqrt(half_gap * half_gap + coupling), half_gap);
  double x = diagonal[top] - (diagonal[bottom] - coupling / (half_gap + root));
  double bulge = beside[top];
  const auto rotate = simd().rotate;
  for (Index k = top; k < bottom; ++k) {
    const double length = std::sqrt(x * x + bulge * bulge);
    const double cosine = length > 0 ? x / length : 1;
    const double sine = length > 0 ? -bulge / length : 0;
    if (k > top) beside[k - 1] = length;
    const double mixed = sine * (diagonal[k] - diagonal[k + 1]) + 2 * cosine * beside[k];
    diagonal[k] -= sine * mixed;
    diagonal[k + 1] += sine * mixed;
    x = beside[k] = cosine * mixed - beside[k];
    if (k + 1 < bottom) {
      bulge = -sine * beside[k + 1];
      beside[k + 1] *= cosine;
    }
    rotate(&vectors(0, k), &vectors(0, k + 1), vectors.rows(), cosine, sine);
  }
}

}  // namespace

Eigenpairs tridiagonal_eigenpairs(std::vector<double> diagonal, std::vector<double> beside,
                                  VectorRows rows, Executor& executor) {
  const Index size = diagonal.size();
  Matrix vectors = Matrix::Zero(rows == VectorRows::kAll ? size : 1, size);
  vectors.rightCols(vectors.rows()).setIdentity();

  constexpr double kEpsilon = std::numeric_limits<double>::epsilon() / 2;
  const double tiny = kEpsilon * kEpsilon * Vector::Map(diagonal.data(), size).cwiseAbs().sum();
  const auto splits = [&](Index i) {
    return std::abs(beside[i]) <=
           kEpsilon * (std::abs(diagonal[i]) + std::abs(diagonal[i + 1])) + tiny;
  };
  for (Index bottom = size - 1, steps = 0; bottom > 0;) {
    if (splits(bottom - 1)) {
      --bottom;
      continue;
    }
    if (++steps > 30 * size) throw Failure{Status::kUnconverged};
    if (steps % 32 == 0) executor.checkpoint();
    Index top = bottom - 1;
    while (top > 0 && !splits(top - 1)) --top;
    chase_bulge(diagonal.data(), beside.data(), top, bottom, vectors);
  }

  std::vector<Index> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return diagonal[a] > diagonal[b]; });
  Eigenpairs sorted{Vector(size), Matrix(vectors.rows(), size)};
  for (Index i = 0; i < size; ++i) {
    sorted.values[i] = diagonal[order[i]];
    sorted.vectors.col(i) = vectors.col(order[i]);
  }
  return sorted;
}

}  // namespace reskmd
