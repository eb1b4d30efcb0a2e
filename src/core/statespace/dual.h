// Forward automatic differentiation, for the few parameters of one step.
#pragma once

#include <array>
#include <cmath>

namespace reskmd::statespace {

template <int N>
struct Dual {
  double value = 0;
  std::array<double, N> slope{};

  Dual() = default;
  Dual(double constant) : value(constant) {}

  static Dual variable(double value, int index, double slope) {
    Dual x(value);
    x.slope[index] = slope;
    return x;
  }

  // f(x), given f and its derivative at this value.
  Dual chain(double f, double derivative) const { return combine(f, derivative, *this, 0, *this); }

  friend Dual operator+(const Dual& a, const Dual& b) {
    return combine(a.value + b.value, 1, a, 1, b);
  }
  friend Dual operator-(const Dual& a, const Dual& b) {
    return combine(a.value - b.value, 1, a, -1, b);
  }
  friend Dual operator*(const Dual& a, const Dual& b) {
    return combine(a.value * b.value, b.value, a, a.value, b);
  }
  friend Dual operator*(double a, const Dual& b) { return b.chain(a * b.value, a); }
  friend Dual operator/(const Dual& a, const Dual& b) {
    const double inverse = 1 / b.value, ratio = a.value * inverse;
    return combine(ratio, inverse, a, -ratio * inverse, b);
  }

 private:
  static Dual combine(double value, double by_a, const Dual& a, double by_b, const Dual& b) {
    Dual result(value);
#pragma GCC unroll 3
    for (int i = 0; i < N; ++i) result.slope[i] = by_a * a.slope[i] + by_b * b.slope[i];
    return result;
  }
};

}  // namespace reskmd::statespace
