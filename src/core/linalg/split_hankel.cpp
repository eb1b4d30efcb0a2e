#include "linalg/split_hankel.h"

namespace reskmd {
namespace {

auto alternate(const double* from, Index count) {
  return Vector::Map(from, count, Eigen::InnerStride<2>());
}

}  // namespace

SplitHankel::SplitHankel(Vector samples, Index side, int splits) : samples_(std::move(samples)) {
  if (side < kLeastSide || splits == 0) return;
  const Index half = (samples_.size() - 1) / 2;
  const double* a = samples_.data();
  parts_.reserve(3);
  parts_.emplace_back(alternate(a, half) - alternate(a + 1, half), side / 2, splits - 1);
  parts_.emplace_back(alternate(a + 2, half) - alternate(a + 1, half), side / 2, splits - 1);
  parts_.emplace_back(alternate(a + 1, half), side / 2, splits - 1);
  scratch_.resize(3 * (half + 1));
}

void SplitHankel::multiply(Index rows, Index columns, const double* x, double* y) {
  const double* a = samples_.data();
  if (parts_.empty()) return simd().product(a, rows, columns, 1, x, y);
  const Index down = rows / 2, across = columns / 2;
  double *in = scratch_.data(), *out = in + 3 * across;
  for (Index j = 0; j < across; ++j) {
    in[j] = x[2 * j];
    in[across + j] = x[2 * j + 1];
    in[2 * across + j] = x[2 * j] + x[2 * j + 1];
  }
  for (Index k = 0; k < 3; ++k) parts_[k].multiply(down, across, in + k * across, out + k * down);
  for (Index i = 0; i < down; ++i) {
    y[2 * i] = out[i] + out[2 * down + i];
    y[2 * i + 1] = out[down + i] + out[2 * down + i];
  }
  if (columns % 2 == 1) {
    Vector::Map(y, 2 * down) += x[columns - 1] * samples_.segment(columns - 1, 2 * down);
  }
  if (rows % 2 == 1) simd().transposed_product(a + rows - 1, columns, 1, 1, x, y + rows - 1);
}

}  // namespace reskmd
