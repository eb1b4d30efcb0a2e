#include "linalg/basis.h"

#include <cmath>

namespace reskmd {

// Gram-Schmidt, twice: the second pass removes the rounding error of the first.
Vector Basis::split(Vector& column) const {
  const Index rows = q_.rows();
  Vector coordinates = Vector::Zero(size()), overlaps(size()), inside(rows);
  for (int pass = 0; pass < 2; ++pass) {
    simd().transposed_product(q_.data(), rows, size(), rows, column.data(), overlaps.data());
    simd().product(q_.data(), rows, size(), rows, overlaps.data(), inside.data());
    column -= inside;
    coordinates += overlaps;
  }
  return coordinates;
}

void Basis::offer(Vector column) {
  const Index place = offered_++;
  const double unit = column.cwiseAbs().maxCoeff();  // Keeps the squares in range.
  if (!(unit > 0) || size() == q_.cols()) return;
  column /= unit;
  const double before = column.norm();
  const Vector coordinates = split(column);
  const double after = column.norm();
  if (!(after > 1e-7 * before)) return;
  q_.col(size()) = column / after;
  r_.col(size()).head(size()) = coordinates * unit;
  r_(size(), size()) = after * unit;
  places_.push_back(place);
}

void Basis::keep_first(Index offered) {
  while (!places_.empty() && places_.back() >= offered) places_.pop_back();
  offered_ = offered;
}

Vector Basis::coefficients(Vector target) const {
  Vector coordinates = split(target);
  Vector result = Vector::Zero(offered_);
  for (Index k = size() - 1; k >= 0; --k) {
    result[places_[k]] = coordinates[k] / r_(k, k);
    coordinates.head(k) -= result[places_[k]] * r_.col(k).head(k);
  }
  return result;
}

}  // namespace reskmd
