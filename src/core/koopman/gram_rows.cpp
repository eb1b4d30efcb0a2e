#include "koopman/gram_rows.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace reskmd {
namespace {

Index count_phases(const DelayLayout& layout, Index width) {
  constexpr Index kMostSums = Index{1} << 21;
  const bool pays = layout.delay > 3 && 2 * layout.lag < width && layout.lag * width <= kMostSums;
  return pays ? layout.lag : 0;
}

// Rounding error is at most epsilon times the drift, so this keeps about 13 digits at worst and
// 15 as a rule. The ratio grows with the delay so that recomputing stays a small share of the work.
DriftLimit drift_limit(const DelayLayout& layout, const Kernel& kernel) {
  const double floor =
      kernel.shape == Shape::kPower ? 1 / kernel.gamma : std::numeric_limits<double>::min();
  return {std::max(1024.0, 4.0 * layout.delay), floor};
}

}  // namespace

GramRows::GramRows(const Hankel& hankel, const Kernel& kernel, Index first_state, Span diagonals)
    : hankel_(hankel),
      kernel_(kernel),
      first_state_(first_state),
      diagonals_(diagonals),
      row_(first_state + diagonals.start),
      phases_(count_phases(hankel.layout(), diagonals.length)),
      limit_(drift_limit(hankel.layout(), kernel)),
      sums_(std::max<Index>(phases_, 1) * diagonals.length),
      drift_(phases_ * diagonals.length),
      seeds_(phases_ * diagonals.length) {
  const DelayLayout& layout = hankel.layout();
  const Index states = layout.channel_stride - (layout.delay - 1) * layout.lag;
  for (Index phase = 0; phase < phases_; ++phase) {
    const Index count = std::min(diagonals.length, states - row_ - phase);
    simd().pair_sums(kernel.metric, layout, hankel.state(first_state + phase),
                     hankel.state(row_ + phase), count, &seeds_[phase * diagonals.length]);
  }
}

Span GramRows::write_row(double* end) {
  const Index width = diagonals_.length;
  const Index row = row_++;
  const Index newest = row - diagonals_.start;
  const Index count = std::min(width, newest - first_state_ + 1);
  const Index oldest = newest - count + 1;
  const double* state = hankel_.state(row);
  const Index at = (phases_ > 1 ? row % phases_ : 0) * width + width - count;
  double* sums = &sums_[at];

  if (phases_ == 0) {
    simd().pair_sums(kernel_.metric, hankel_.layout(), state, hankel_.state(oldest), count, sums);
  } else {
    double* drift = &drift_[at];
    const Index seeded = std::clamp<Index>(first_state_ + phases_ - oldest, 0, count);
    for (Index j = 0; j < seeded; ++j) {
      sums[j] = seeds_[(oldest + j - first_state_) * width + count - 1 - j];
      drift[j] = std::abs(sums[j]);
    }
    if (!simd().slide_sums(kernel_.metric, hankel_.layout(), state, hankel_.state(oldest + seeded),
                           count - seeded, limit_, sums + seeded, drift + seeded)) {
      repair(state, oldest, count, sums, drift);
    }
  }
  kernel_.apply(sums, count, end - count);
  return {oldest, count};
}

void GramRows::recompute(const double* state, Index first_column, Index count, double* sums,
                         double* drift) const {
  simd().pair_sums(kernel_.metric, hankel_.layout(), state, hankel_.state(first_column), count,
                   sums);
  for (Index j = 0; j < count; ++j) drift[j] = std::abs(sums[j]);
}

// This is also what removes a huge outlier's rounding error once the outlier has left a sum.
void GramRows::repair(const double* state, Index first_column, Index count, double* sums,
                      double* drift) const {
  constexpr Index kBlock = 32;
  for (Index j = 0; j < count; ++j) {
    if (drift[j] < limit_.ratio * (std::abs(sums[j]) + limit_.floor)) continue;
    const Index from = std::max<Index>(0, std::min(j, count - kBlock));
    const Index length = std::min(kBlock, count);
    recompute(state, first_column + from, length, sums + from, drift + from);
    j = from + length - 1;
  }
}

}  // namespace reskmd
