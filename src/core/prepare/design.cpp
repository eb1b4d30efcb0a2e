#include "prepare/design.h"

#include <algorithm>
#include <cmath>

#include "prepare/presence.h"

namespace reskmd {

void Design::start(const Numbers& present) {
  present_ = present;
  length_ = size_of(present);
  size_ = 0;
  fitted_.resize(length_);
}

bool Design::add(const double* column, double least_new) {
  if (size_of(columns_) < (size_ + 1) * length_) columns_.resize((size_ + 1) * length_);
  shares_.resize((size_ + 1) * (size_ + 2) / 2);
  double* added = columns_.data() + size_ * length_;
  Eigen::Map<Eigen::ArrayXd> values(added, length_);
  values = as_array(present_) * Eigen::Map<const Eigen::ArrayXd>(column, length_);
  const double whole = dot(added, added, length_);
  remove_from(added);
  for (Index row = 0; row < size_; ++row) share(row, size_) = coefficients_[row];
  double left = dot(added, added, length_);
  // The callers' columns are of size 1, so a tiny one is rounding error.
  if (!(left > least_new * std::max(whole, 1.0))) return false;
  // A column that loses much keeps some of the others, unless it is cleaned twice.
  if (left < 0.1 * whole) {
    remove_from(added);
    for (Index row = 0; row < size_; ++row) share(row, size_) += coefficients_[row];
    left = dot(added, added, length_);
  }
  share(size_, size_) = std::sqrt(left);
  values *= 1 / std::sqrt(left);
  ++size_;
  return true;
}

void Design::remove_from(double* x, Index first, Index count) {
  if (count <= 0) return;
  coefficients_.resize(count);
  simd().transposed_product(column(first), length_, count, length_, x, coefficients_.data());
  simd().product(column(first), length_, count, length_, coefficients_.data(), fitted_.data());
  Eigen::Map<Eigen::ArrayXd>(x, length_) -= as_array(fitted_);
}

void Design::project(const double* x, Numbers& parts) const {
  parts.resize(size_);
  simd().transposed_product(column(0), length_, size_, length_, x, parts.data());
}

void Design::solve(const double* x, Numbers& weights) const {
  project(x, weights);
  for (Index index = size_ - 1; index >= 0; --index) {
    weights[index] /= share(index, index);
    for (Index row = 0; row < index; ++row) weights[row] -= share(row, index) * weights[index];
  }
}

void Design::combine(const Numbers& weights, double* out) {
  coefficients_.assign(size_, 0);
  for (Index index = 0; index < size_; ++index) {
    for (Index row = 0; row <= index; ++row)
      coefficients_[row] += share(row, index) * weights[index];
  }
  simd().product(column(0), length_, size_, length_, coefficients_.data(), out);
}

void fill_wave(const Numbers& places, double angle, double* cosine, double* sine) {
  // Where places are a whole stride apart, a turn gives the next wave from an earlier one. Starting
  // afresh now and then keeps rounding error from adding up.
  constexpr Index kStride = 8, kRun = 1024;
  const double turn_cosine = std::cos(kStride * angle), turn_sine = std::sin(kStride * angle);
  for (Index i = 0; i < size_of(places); ++i) {
    double c, s;
    if (i % kRun >= kStride && places[i] - places[i - kStride] == kStride) {
      c = cosine[i - kStride] * turn_cosine - sine[i - kStride] * turn_sine;
      s = sine[i - kStride] * turn_cosine + cosine[i - kStride] * turn_sine;
    } else {
      c = std::cos(angle * places[i]);
      s = std::sin(angle * places[i]);
    }
    cosine[i] = c;
    sine[i] = s;
  }
}

void fill_curve(const Numbers& places, Index index, double* out, double* spare) {
  const Index length = size_of(places);
  if (index <= 3) {
    const double factor = 2 / places.back();
    for (Index i = 0; i < length; ++i) {
      const double u = places[i] * factor - 1;
      out[i] = index == 0 ? 1 : index == 1 ? u : index == 2 ? u * u : u * u * u;
    }
    return;
  }
  // The first cosine is all but a cubic, so it is passed over.
  fill_wave(places, kPi * (index - 2) / places.back(), out, spare);
}

}  // namespace reskmd
