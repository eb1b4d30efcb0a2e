// Least squares on columns that are added one by one, and the columns that trends and cycles need.
#pragma once

#include "base/vectors.h"

namespace reskmd {

// The columns are kept orthonormal over the samples that are present, and 0 in the gaps.
class Design {
 public:
  // Empties the design. `present` is 1 for a sample and 0 for a gap.
  void start(const Numbers& present);
  Index size() const { return size_; }
  const double* column(Index index) const { return columns_.data() + index * length_; }
  // False, and adds nothing, unless this share of the column's power is new to the design.
  bool add(const double* column, double least_new = 1e-14);
  void truncate(Index size) { size_ = size; }
  // Takes the fit of the columns from `first` on off `x`, which is 0 in the gaps.
  void remove_from(double* x, Index first = 0) { remove_from(x, first, size_ - first); }
  void remove_from(double* x, Index first, Index count);
  // How much of `x` each column explains that those before it do not, with its sign.
  void project(const double* x, Numbers& parts) const;
  // The least-squares weight of each column as it was added.
  void solve(const double* x, Numbers& weights) const;
  // The sum of those columns with these weights.
  void combine(const Numbers& weights, double* out);

 private:
  // How much of orthonormal column `row` the added column `index` holds.
  double& share(Index row, Index index) { return shares_[index * (index + 1) / 2 + row]; }
  double share(Index row, Index index) const { return shares_[index * (index + 1) / 2 + row]; }

  Index length_ = 0, size_ = 0;
  Numbers present_, columns_, shares_, coefficients_, fitted_;
};

// The cosine and sine of `angle` times each place.
void fill_wave(const Numbers& places, double angle, double* cosine, double* sine);

// Term `index` of a smooth curve from the first place to the last: 1, a line, a parabola, a cubic,
// then ever faster cosines. The powers follow steep ends, and the cosines resolve all times alike.
void fill_curve(const Numbers& places, Index index, double* out, double* spare);

}  // namespace reskmd
