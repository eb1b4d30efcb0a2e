// The model: a sample is a slow mode, plus a smooth trend, plus observation noise.
//
// Time counts in the record's typical steps. Whatever drifts is the exponential of a series of
// Legendre polynomials in `u`, which runs from -1 at the first sample to 1 at the last. Between two
// samples it is held at its value half way.
#pragma once

#include <array>
#include <cmath>
#include <vector>

namespace reskmd::statespace {

// modes.h has the equations. R/recovery-job.R lists these and the trends in the same order.
enum class Mode { kReal, kRed, kOscillating, kAlternating };

// A curve is an integrated random walk. Its level and slope are unknown, and are integrated out
// with it, so that the likelihood is the restricted one and a trend does not bias the rate.
enum class Trend { kNone, kLevel, kLine, kCurve };

struct Model {
  Mode mode = Mode::kReal;
  Trend trend = Trend::kCurve;
  bool observation_noise = false;
  // If not 0, the rate is this power of a straight line, as before a bifurcation.
  double law = 0;
};

using Parameters = std::vector<double>;

// Where the coefficients of one drifting quantity lie among the parameters.
struct Curve {
  int first;
  int terms;
  constexpr int operator[](int degree) const { return first + degree; }
  constexpr int end() const { return first + terms; }
};

constexpr Curve kRate{0, 9};
constexpr Curve kNoise{kRate.end(), 5};    // The variance that noise feeds in per unit of time.
constexpr Curve kSecond{kNoise.end(), 3};  // The rate of red noise, or the angular frequency.
constexpr Curve kError{kSecond.end(), 4};  // The variance of observation noise.
constexpr Curve kBend{kError.end(), 2};    // The variance that the trend's slope gains.
constexpr int kShape = kBend.end();        // How noise is shared between an oscillation's parts.
// The gain of each input is a straight line, and no exponential.
constexpr Curve gain(int input) { return {kShape + 1 + 2 * input, 2}; }

using Basis = std::array<double, kRate.terms>;

inline Basis legendre(double u) {
  Basis p{1, u};
  for (int k = 2; k < kRate.terms; ++k) {
    p[k] = ((2 * k - 1) * u * p[k - 1] - (k - 1) * p[k - 2]) / k;
  }
  return p;
}

inline double evaluate(Curve curve, const Parameters& values, const Basis& basis) {
  double sum = 0;
#pragma GCC unroll 9
  for (int k = 0; k < curve.terms; ++k) sum += values[curve[k]] * basis[k];
  return sum;
}

// Under a law the rate is exp(r0) (1 + tilt u)^law. With this tilt, 2 r1 is the change in its
// logarithm from end to end, as it is without a law.
inline double law_tilt(const Model& model, const Parameters& values) {
  return model.law == 0 ? 0 : std::tanh(values[kRate[1]] / model.law);
}

inline double rate_at(const Model& model, const Parameters& values, double tilt,
                      const Basis& basis) {
  if (model.law == 0) return std::exp(evaluate(kRate, values, basis));
  return std::exp(values[kRate[0]] + model.law * std::log1p(tilt * basis[1]));
}

}  // namespace reskmd::statespace
