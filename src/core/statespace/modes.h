// The exact step of each kind of slow mode over any stretch of time, with its derivatives.
//
// The first state is the one observed. Derivatives are by the logarithm of the rate, the logarithm
// of the second rate, and the shape, in that order. Noise has unit intensity.
#pragma once

#include <cmath>

#include "statespace/dual.h"
#include "statespace/model.h"

namespace reskmd::statespace {

struct Local {
  double rate;
  double second;
  double shape;  // Between -1 and 1.
};

// The state moves to `transition` times itself, plus noise of covariance `shock`. The first sample
// has an infinite gap before it, and so starts from the stationary distribution.
template <int M, int N>
struct Step {
  static constexpr int kStates = M, kSlopes = N;
  using Number = Dual<N>;
  Number transition[M][M];
  Number shock[M][M];
};

// Noise makes up what the transition takes from the stationary covariance.
template <int N>
inline void fill_shock(Step<2, N>& step, const Dual<N>& s00, const Dual<N>& s01,
                       const Dual<N>& s11) {
  const auto& t = step.transition;
  const Dual<N> a = t[0][0] * s00 + t[0][1] * s01, b = t[0][0] * s01 + t[0][1] * s11;
  const Dual<N> c = t[1][0] * s00 + t[1][1] * s01, d = t[1][0] * s01 + t[1][1] * s11;
  step.shock[0][0] = s00 - (a * t[0][0] + b * t[0][1]);
  step.shock[0][1] = step.shock[1][0] = s01 - (a * t[1][0] + b * t[1][1]);
  step.shock[1][1] = s11 - (c * t[1][0] + d * t[1][1]);
}

// dx = -rate x dt + dW.
struct RealMode : Step<1, 1> {
  void set(const Local& local, double gap) {
    const double decay = local.rate * gap, kept = std::exp(-decay), half = 0.5 / local.rate;
    const double lost = decay < 1e-3 ? -std::expm1(-2 * decay) : 1 - kept * kept;
    const double slope = kept > 0 ? -decay * kept : 0;
    transition[0][0] = Number::variable(kept, 0, slope);
    shock[0][0] = Number::variable(lost * half, 0, -(2 * kept * slope + lost) * half);
  }
};

// The same, changing sign at each whole step, as before a period doubling.
struct AlternatingMode : RealMode {
  void set(const Local& local, double gap) {
    RealMode::set(local, gap);
    if (std::isfinite(gap) && std::llround(gap) % 2 == 1) transition[0][0] = -1 * transition[0][0];
  }
};

// dx = (-rate x + f) dt, df = second (-f dt + dW): the forcing whitens as `second` grows.
struct RedMode : Step<2, 2> {
  void set(const Local& local, double gap) {
    const Number rate = Number::variable(local.rate, 0, local.rate);
    const Number second = Number::variable(local.second, 1, local.second);
    if (std::isfinite(gap)) {
      const double slow = std::exp(-local.rate * gap), fast = std::exp(-local.second * gap);
      transition[0][0] = rate.chain(slow, -gap * slow);
      transition[1][1] = second.chain(fast, -gap * fast);
      const Number apart = gap * (second - rate);
      const double z = apart.value;
      // Where the rates meet, (1 - exp(-z)) / z comes from its series.
      transition[0][1] =
          std::abs(z) > 1e-3
              ? gap * ((transition[0][0] - transition[1][1]) / apart)
              : gap * transition[0][0] *
                    apart.chain(1 - z / 2 + z * z / 6 - z * z * z / 24, -0.5 + z / 3 - z * z / 8);
    }
    const Number forcing = 0.5 * second, shared = forcing / (rate + second);
    fill_shock(*this, shared / rate, shared, forcing);
  }
};

// A state that turns at the angular frequency `second` while it decays. Noise enters its two parts
// with the intensities 1 - shape and 1 + shape, so that a shape of 1 gives the shaken pendulum.
struct OscillatingMode : Step<2, 3> {
  void set(const Local& local, double gap) {
    const Number rate = Number::variable(local.rate, 0, local.rate);
    const Number turn = Number::variable(local.second, 1, local.second);
    const Number shape = Number::variable(local.shape, 2, 1 - local.shape * local.shape);
    if (std::isfinite(gap)) {
      const double kept = std::exp(-local.rate * gap);
      const double cosine = std::cos(local.second * gap), sine = std::sin(local.second * gap);
      const Number modulus = rate.chain(kept, -gap * kept);
      transition[0][0] = transition[1][1] = modulus * turn.chain(cosine, -gap * sine);
      transition[0][1] = modulus * turn.chain(sine, gap * cosine);
      transition[1][0] = -1 * transition[0][1];
    }
    const Number mean = Number(0.5) / rate, skew = 0.5 * shape / (rate * rate + turn * turn);
    fill_shock(*this, mean - skew * rate, skew * turn, mean + skew * rate);
  }
};

// Calls `action` with a step of the given kind, for its type.
template <class Action>
auto with_mode(Mode mode, Action action) {
  switch (mode) {
    case Mode::kRed:
      return action(RedMode{});
    case Mode::kOscillating:
      return action(OscillatingMode{});
    case Mode::kAlternating:
      return action(AlternatingMode{});
    default:
      return action(RealMode{});
  }
}

// What an input held over `gap` adds to the state, relative to one held over a unit of time, and
// the derivative of that by the logarithm of the rate.
inline Dual<1> input_weight(double rate, double gap) {
  if (gap == 1) return 1;
  if (!std::isfinite(gap)) return 0;
  const auto held = [rate](double time) {
    const double lost = -std::expm1(-rate * time);
    return Dual<1>::variable(lost, 0, rate * time * (1 - lost));
  };
  return held(gap) / held(1);
}

}  // namespace reskmd::statespace
