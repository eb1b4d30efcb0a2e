// Streams the rows of a band of the Gram matrix. Along a diagonal a sum changes by one term in and
// one term out, so an entry costs the same whatever the delay.
#pragma once

#include <optional>
#include <vector>

#include "koopman/hankel.h"
#include "koopman/kernel.h"
#include "koopman/sample_terms.h"
#include "linalg/aligned_buffer.h"

namespace reskmd {

DriftLimit drift_limit(const DelayLayout& layout, const Kernel& kernel);

class GramRows {
 public:
  // Entries (i, j) with j >= first_state and i - j within `diagonals`. The first row is
  // first_state + diagonals.start, and the states of the longest diagonal must exist.
  GramRows(const Hankel& hankel, const Kernel& kernel, Index first_state, Span diagonals);

  Index next_row() const { return row_; }
  // Writes the next row so that it ends just before `end`, and returns its columns.
  Span write_row(double* end);

  // The next row before the kernel's shape is applied. kPadding places on each side may be read.
  struct Sums {
    Span columns;
    const double* values;
  };
  Sums sum_row();
  const Kernel& kernel() const { return kernel_; }

 private:
  // Of an entry within a whole row of the band.
  Index place(Index row, Index column) const { return diagonals_.end() - 1 - (row - column); }
  void sum_afresh(Index row, Span columns, double* sums) const;
  bool slide(Index row, Span columns, double* sums, double* drift) const;
  void repair(Index row, Span columns, double* sums, double* drift) const;

  const Hankel& hankel_;
  Kernel kernel_;
  Index first_state_;
  Span diagonals_;
  Index row_;
  Index phases_;  // Rows one lag apart share sums, so there are `lag` sets; 0 if nothing slides.
  DriftLimit limit_;
  AlignedBuffer<double> sums_;
  AlignedBuffer<double> drift_;
  std::vector<double> seeds_;  // The first sum of each diagonal in each phase.
  std::optional<SampleTerms> terms_;
};

}  // namespace reskmd
