#include "koopman/band_ring.h"

#include <algorithm>

namespace reskmd {
namespace {

// Beyond this mean deficit, an entry is better known from itself than from its deficit.
constexpr double kMostDeficit = 0.25;
// The error of a product in single precision, relative to the size of the deficits' matrix.
constexpr double kSingleRounding = 1e-7;

}  // namespace

void BandRing::restart(const Hankel& hankel, const Kernel& kernel, Index width, bool summarised) {
  source_.emplace(hankel, kernel, 0, Span{0, width});
  slots_ = (width + kLine - 1) / kLine * kLine;
  states_ = {};
  summarised_ = summarised;
  entries_.reserve(slots_ * stride());
  if (!summarised) return;
  deficits_.reserve(slots_ * stride());
  const Index states = hankel.layout().channel_stride + kLine;
  totals_.reserve(states);
  std::fill_n(totals_.data(), states, 0.0);
  rough_input_.reserve(stride());
  rough_output_.reserve(stride());
}

void BandRing::move_to(Span states, Executor& executor) {
  if (summarised_) drop_columns(states.start);
  states_ = states;
  backwards_ = true;
  rows_.clear();
  rough_rows_.clear();
  for (Index row = source_->next_row(); row < states.end(); ++row) {
    if (row % 64 == 0) executor.checkpoint();
    double* end = entries_.data() + row_end(row);
    if (summarised_ && row >= states.start) {
      write_summarised(row);
    } else {
      source_->write_row(end);
    }
    end[-1] /= 2;
    std::fill_n(end, kPadding, 0.0);
  }
  const Index size = states.length;
  mean_deficit_ = summarised_ ? Vector::Map(totals_.data() + states.start, size).mean() / size : 1;
}

void BandRing::drop_columns(Index start) {
  const Index count = start - states_.start, last = source_->next_row();
  if (count == 0) return;
  const Vector ones = Vector::Ones(count);
  Vector sums(slots_);
  // Until the ring wraps round, the columns that leave are a matrix.
  for (Index row = start, rows = 0; row < last; row += rows) {
    rows = std::min(last - row, slots_ - row % slots_);
    const double* first = entries_.data() + row_end(row) - (row + 1 - states_.start);
    simd().transposed_product(first, count, rows, stride() - 1, ones.data(), sums.data());
    Eigen::ArrayXd::Map(totals_.data() + row, rows) -= count - sums.head(rows).array();
  }
}

void BandRing::write_summarised(Index row) {
  const auto [columns, sums] = source_->sum_row();
  const Index origin = states_.start - lead(), end = row + 1 - origin, first = row_end(row) - end;
  double* totals = totals_.data();
  totals[row] = simd().decay_with_deficits(sums + origin - columns.start, lead(), end,
                                           source_->kernel().gamma, entries_.data() + first,
                                           deficits_.data() + first, totals + origin);
  // A sample that overflowed would stay in the totals after it had left the window.
  summarised_ = std::isfinite(totals[row]);
}

template <typename T>
void BandRing::find_rows(AlignedBuffer<T>& entries, std::vector<const T*>& rows) {
  static const T zeros[kLine + kPadding] = {};
  const Index before = lead();
  rows.assign(before + states_.length, zeros);
  for (Index i = 0, end = row_end(states_.start); i < states_.length; ++i) {
    T* row = entries.data() + end - (i + 1) - before;
    // The columns before the window are needed no more, and may have overflowed.
    if constexpr (std::is_same_v<T, double>) std::fill_n(row, before, 0.0);
    rows[before + i] = row;
    end = next_end(end);
  }
}

void BandRing::multiply(const double* x, double slack, double* y) {
  if (mean_deficit_ > kMostDeficit) return multiply_exactly(x, y);
  const Index size = states_.length;
  const double* first = x + lead();
  if (first[size - 1] == 0 && (Eigen::ArrayXd::Map(first, size - 1) == *first).all()) {
    multiply_constant(*first, y + lead());
  } else if (kSingleRounding * mean_deficit_ * size <= slack) {
    multiply_roughly(x, y);
  } else {
    multiply_exactly(x, y);
  }
}

// For `value` at every state but the last, which starts no pair.
void BandRing::multiply_constant(double value, double* y) {
  using Array = Eigen::ArrayXd;
  const Index pairs = states_.length - 1;
  const double* totals = totals_.data() + states_.start;
  const double* last = entries_.data() + row_end(states_.end() - 1) - states_.length;
  Array::Map(y, pairs) =
      value * (pairs - (Array::Map(totals, pairs) - (1 - Array::Map(last, pairs))));
  y[pairs] = value * (pairs - totals[pairs]);
}

void BandRing::multiply_roughly(const double* x, double* y) {
  if (rough_rows_.empty()) find_rows(deficits_, rough_rows_);
  const Index size = lead() + states_.length;
  const auto input = Eigen::ArrayXd::Map(x, size + kPadding);
  Eigen::ArrayXf::Map(rough_input_.data(), input.size()) = input.cast<float>();
  std::fill_n(rough_output_.data(), input.size(), 0.0f);
  simd().single_symmetric_product(rough_rows_.data(), size, backwards_, rough_input_.data(),
                                  rough_output_.data());
  backwards_ = !backwards_;
  Eigen::ArrayXd::Map(y, size) =
      input.sum() - Eigen::ArrayXf::Map(rough_output_.data(), size).cast<double>();
}

void BandRing::multiply_exactly(const double* x, double* y) {
  if (rows_.empty()) find_rows(entries_, rows_);
  simd().symmetric_product(rows_.data(), lead() + states_.length, backwards_, x, y);
  // The next sweep starts on the rows that are still in cache.
  backwards_ = !backwards_;
}

}  // namespace reskmd
