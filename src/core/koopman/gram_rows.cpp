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

}  // namespace

// Rounding error is at most epsilon times the drift, so this keeps about 13 digits at worst and
// 15 as a rule. The ratio grows with the delay so that recomputing stays a small share of the work.
DriftLimit drift_limit(const DelayLayout& layout, const Kernel& kernel) {
  const double floor =
      kernel.shape == Shape::kPower ? 1 / kernel.gamma : std::numeric_limits<double>::min();
  return {std::max(1024.0, 4.0 * layout.delay), floor};
}

GramRows::GramRows(const Hankel& hankel, const Kernel& kernel, Index first_state, Span diagonals)
    : hankel_(hankel),
      kernel_(kernel),
      first_state_(first_state),
      diagonals_(diagonals),
      row_(first_state + diagonals.start),
      phases_(count_phases(hankel.layout(), diagonals.length)),
      limit_(drift_limit(hankel.layout(), kernel)),
      sums_(std::max<Index>(phases_, 1) * diagonals.length + 2 * kPadding),
      drift_(phases_ * diagonals.length) {
  std::fill_n(sums_.data(), sums_.size(), 0.0);
  const DelayLayout& layout = hankel.layout();
  if (SampleTerms::suits(layout, diagonals.length)) {
    terms_.emplace(hankel, kernel.metric, first_state, diagonals);
    return;
  }
  seeds_.resize(phases_ * diagonals.length);
  const Index states = layout.channel_stride - (layout.delay - 1) * layout.lag;
  for (Index phase = 0; phase < phases_; ++phase) {
    const Index count = std::min(diagonals.length, states - row_ - phase);
    simd().pair_sums(kernel.metric, layout, hankel.state(first_state + phase),
                     hankel.state(row_ + phase), count, &seeds_[phase * diagonals.length]);
  }
}

Span GramRows::write_row(double* end) {
  const auto [columns, sums] = sum_row();
  kernel_.apply(sums, columns.length, end - columns.length);
  return columns;
}

GramRows::Sums GramRows::sum_row() {
  const Index width = diagonals_.length;
  const Index row = row_++;
  const Index newest = row - diagonals_.start;
  const Index count = std::min(width, newest - first_state_ + 1);
  const Span columns{newest - count + 1, count};
  const Index at = (phases_ > 1 ? row % phases_ : 0) * width + width - count;
  double* sums = sums_.data() + kPadding + at;
  if (terms_) terms_->advance_to(row);

  if (phases_ == 0) {
    sum_afresh(row, columns, sums);
  } else {
    double* drift = drift_.data() + at;
    const Index seeded = std::clamp<Index>(first_state_ + phases_ - columns.start, 0, count);
    if (terms_) sum_afresh(row, {columns.start, seeded}, sums);
    for (Index j = 0; j < seeded; ++j) {
      if (!terms_) sums[j] = seeds_[(columns.start + j - first_state_) * width + count - 1 - j];
      drift[j] = std::abs(sums[j]);
    }
    if (!slide(row, {columns.start + seeded, count - seeded}, sums + seeded, drift + seeded)) {
      repair(row, columns, sums, drift);
    }
  }
  return {columns, sums};
}

void GramRows::sum_afresh(Index row, Span columns, double* sums) const {
  const DelayLayout& layout = hankel_.layout();
  if (!terms_) {
    simd().pair_sums(kernel_.metric, layout, hankel_.state(row), hankel_.state(columns.start),
                     columns.length, sums);
    return;
  }
  std::fill_n(sums, columns.length, 0.0);
  for (Index k = 0; k < layout.delay; ++k) {
    const double* terms = terms_->row(row + k * layout.lag) + place(row, columns.start);
    for (Index j = 0; j < columns.length; ++j) sums[j] += terms[j];
  }
}

bool GramRows::slide(Index row, Span columns, double* sums, double* drift) const {
  const DelayLayout& layout = hankel_.layout();
  if (columns.length == 0) return true;
  if (!terms_) {
    return simd().slide_sums(kernel_.metric, layout, hankel_.state(row),
                             hankel_.state(columns.start), columns.length, limit_, sums, drift);
  }
  const double* in = terms_->row(row + (layout.delay - 1) * layout.lag) + place(row, columns.start);
  const double* out = terms_->row(row - layout.lag) + place(row, columns.start);
  bool trusted = true;
  for (Index j = 0; j < columns.length; ++j) {
    sums[j] += in[j] - out[j];
    drift[j] += std::abs(sums[j]);
    trusted &= limit_.holds(sums[j], drift[j]);
  }
  return trusted;
}

// This is also what removes a huge outlier's rounding error once the outlier has left a sum.
void GramRows::repair(Index row, Span columns, double* sums, double* drift) const {
  constexpr Index kBlock = 32;
  for (Index j = 0; j < columns.length; ++j) {
    if (limit_.holds(sums[j], drift[j])) continue;
    const Index from = std::max<Index>(0, std::min(j, columns.length - kBlock));
    const Index length = std::min(kBlock, columns.length);
    sum_afresh(row, {columns.start + from, length}, sums + from);
    for (Index k = from; k < from + length; ++k) drift[k] = std::abs(sums[k]);
    j = from + length - 1;
  }
}

}  // namespace reskmd
