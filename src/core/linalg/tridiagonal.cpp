#include "linalg/tridiagonal.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "base/series.h"
#include "linalg/aligned_buffer.h"

namespace reskmd {

// One implicit QR step with Wilkinson's shift on rows `top` to `bottom`: a rotation makes a bulge
// below the band, and further rotations chase it off the end.
void TridiagonalSolver::chase_bulge(double* diagonal, double* beside, Index top, Index bottom) {
  const double half_gap = (diagonal[bottom - 1] - diagonal[bottom]) / 2;
  const double coupling = beside[bottom - 1] * beside[bottom - 1];
  const double root = std::copysign(std::sqrt(half_gap * half_gap + coupling), half_gap);
  double x = diagonal[top] - (diagonal[bottom] - coupling / (half_gap + root));
  double bulge = beside[top];
  double upper = diagonal[top], joint = beside[top], carried = last_row_[top];
  for (Index k = top; k < bottom; ++k) {
    // The root and the reciprocal need not wait for one another.
    const double square = x * x + bulge * bulge;
    const double length = std::sqrt(square);
    const double inverse = square > 1e-300 ? length * (1 / square) : 0;
    const double cosine = inverse > 0 ? x * inverse : 1, sine = -bulge * inverse;
    if (k > top) beside[k - 1] = length;
    const double mixed = sine * (upper - diagonal[k + 1]) + cosine * (2 * joint);
    diagonal[k] = upper - sine * mixed;
    upper = diagonal[k + 1] + sine * mixed;
    x = cosine * mixed - joint;
    if (k + 1 < bottom) {
      bulge = -sine * beside[k + 1];
      joint = cosine * beside[k + 1];
    }
    last_row_[k] = cosine * carried - sine * last_row_[k + 1];
    carried = sine * carried + cosine * last_row_[k + 1];
    turns_.push_back({cosine, sine, k});
  }
  diagonal[bottom] = upper;
  beside[bottom - 1] = x;
  last_row_[bottom] = carried;
}

void TridiagonalSolver::solve(std::vector<double> diagonal, std::vector<double> beside,
                              Executor& executor) {
  const Index size = diagonal.size();
  last_row_.assign(size, 0);
  last_row_.back() = 1;
  turns_.clear();
  // A power of two brings the entries near 1, so that their squares stay in range.
  const double largest = Vector::Map(diagonal.data(), size).cwiseAbs().maxCoeff();
  const double unit = largest > 1e-300 ? std::ldexp(1.0, std::ilogb(largest)) : 1;
  for (double& entry : diagonal) entry /= unit;
  for (double& entry : beside) entry /= unit;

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
    chase_bulge(diagonal.data(), beside.data(), top, bottom);
  }

  order_.resize(size);
  std::iota(order_.begin(), order_.end(), 0);
  std::sort(order_.begin(), order_.end(), [&](Index a, Index b) {
    return diagonal[a] > diagonal[b] || (diagonal[a] == diagonal[b] && a < b);
  });
  values_.resize(size);
  for (Index i = 0; i < size; ++i) values_[i] = diagonal[order_[i]] * unit;
}

Matrix TridiagonalSolver::leading_vectors(Index count, Executor& executor) const {
  const Index size = values_.size();
  Matrix vectors(size, count);
  AlignedBuffer<double> buffer(kTurnTile * size);
  auto tile = Matrix::Map(buffer.data(), kTurnTile, size);
  for (Index first = 0; first < count; first += kTurnTile) {
    if (first > 0) executor.checkpoint();
    const Index rows = std::min(kTurnTile, count - first);
    tile.setZero();
    for (Index i = 0; i < rows; ++i) tile(i, order_[first + i]) = 1;
    simd().undo_turns(turns_.data(), turns_.size(), tile.data(), kTurnTile);
    vectors.middleCols(first, rows) = tile.topRows(rows).transpose();
  }
  return vectors;
}

}  // namespace reskmd
