// Least squares on columns that may depend on one another.
#pragma once

#include <vector>

#include "linalg/matrix.h"

namespace reskmd {

// An orthonormal basis of the columns offered so far. A column that the earlier ones give to seven
// digits is passed over, as in R's lm().
class Basis {
 public:
  Basis(Index rows, Index capacity) : q_(rows, capacity), r_(capacity, capacity) {}

  void offer(Vector column);
  // Forgets all but the first columns offered.
  void keep_first(Index offered);

  Index size() const { return places_.size(); }
  auto vectors() const { return q_.leftCols(size()); }
  // One for each column offered, and 0 for those passed over.
  Vector coefficients(Vector target) const;

 private:
  // Takes from `column` what lies in the basis, and returns that part's coordinates.
  Vector split(Vector& column) const;

  Matrix q_;
  Matrix r_;
  std::vector<Index> places_;  // Of the columns kept, among those offered.
  Index offered_ = 0;
};

}  // namespace reskmd
