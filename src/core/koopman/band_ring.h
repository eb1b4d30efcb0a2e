// The latest rows of the band that holds every window's Gram matrix. Windows that overlap share
// their entries, and the ring's memory is reused so that it stays in cache.
//
// A wide kernel's entries are all close to 1, and their distances from 1, the deficits, say the
// rest. Along a run of windows the ring keeps two summaries of these deficits: each row's total,
// which slides with the window and gives the first product for nothing; and a copy in single
// precision, which is half the size and good enough for the small corrections that follow.
#pragma once

#include <optional>
#include <vector>

#include "base/executor.h"
#include "koopman/gram_rows.h"
#include "linalg/aligned_buffer.h"

namespace reskmd {

class BandRing {
 public:
  // Starts on windows of at most `width` states, the first of which begins at state 0 or later.
  // Only a kernel that decays from 1 can be `summarised`.
  void restart(const Hankel& hankel, const Kernel& kernel, Index width, bool summarised);
  // Windows must come in order.
  void move_to(Span states, Executor& executor);

  // The zeros that must come before a vector, so that each row starts on a cache line.
  Index lead() const { return states_.start % kLine; }
  // y = G x, with the lead before both and padding after. y starts as zeros. The result may be off
  // by a vector of length `slack` times that of x.
  void multiply(const double* x, double slack, double* y);

 private:
  static constexpr Index kLine = AlignedBuffer<float>::kLine;

  // Rows are 1 more than whole lines apart, so a column has one place in the line in every row.
  Index stride() const { return slots_ + kPadding + kLine + 1; }
  Index row_end(Index row) const { return row % slots_ * stride() + slots_ + kLine + 1; }
  Index next_end(Index end) const {
    return end + stride() < slots_ * stride() ? end + stride() : row_end(0);
  }
  template <typename T>
  void find_rows(AlignedBuffer<T>& entries, std::vector<const T*>& rows);

  void drop_columns(Index start);
  void write_summarised(Index row);
  void multiply_constant(double value, double* y);
  void multiply_roughly(const double* x, double* y);
  void multiply_exactly(const double* x, double* y);

  std::optional<GramRows> source_;
  Index slots_ = 0;
  Span states_{};
  bool backwards_ = false;
  // The lower triangle, with its diagonal halved.
  AlignedBuffer<double> entries_;
  std::vector<const double*> rows_;

  bool summarised_ = false;
  AlignedBuffer<double> totals_;  // Of each state's deficits to the others in the window.
  double mean_deficit_ = 1;
  AlignedBuffer<float> deficits_, rough_input_, rough_output_;
  std::vector<const float*> rough_rows_;
};

}  // namespace reskmd
