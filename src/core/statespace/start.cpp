#include "statespace/start.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

namespace reskmd::statespace {
namespace {

constexpr double kPi = 3.14159265358979323846;

// Frees a curve about a constant, with a spread for each of its first terms.
void release(Fit& fit, Curve curve, double constant, std::initializer_list<double> spreads) {
  for (int k = 0; k < curve.terms; ++k) fit.values[curve[k]] = 0;
  fit.values[curve[0]] = fit.centre[curve[0]] = constant;
  std::copy(spreads.begin(), spreads.end(), fit.spread.begin() + curve.first);
}

double mean_gap(const Record& record) { return record.span() / (record.present - 1); }

Fit guess_at_rate(const Record& record, Mode mode, double rate) {
  const Parameters zeros(record.parameters(), 0);
  Fit fit{{mode}, zeros, zeros, zeros};
  release(fit, kRate, std::log(rate), {3, 3});
  release(fit, kNoise, std::log(2 * rate), {10, 3, 0.5, 0.3, 0.3});
  // The trend takes over from the mode at the frequency whose fourth power is their ratio of
  // variances. It starts with about three degrees of freedom.
  release(fit, kBend, std::log(2 / rate) + 4 * std::log(3 * kPi / record.span()), {5, 3});
  for (size_t j = 0; j < record.inputs.size(); ++j) {
    release(fit, gain(j), 0, {10, 1});
    fit.values[gain(j)[0]] = record.inputs[j].first_gain;
  }
  return fit;
}

}  // namespace

Fit first_guess(const Record& record, Mode mode) {
  const double correlation = std::abs(mean_product(record.fluctuations, record.fluctuations, 1));
  return guess_at_rate(record, mode, -std::log(std::clamp(correlation, 0.2, 0.995)));
}

Fit guess_red(const Record& record, Fit real) {
  real.model.mode = Mode::kRed;
  const double rate = std::exp(real.values[kRate[0]]);
  release(real, kSecond, std::log(3 + 2 * rate), {2, 2, 0.7});
  // A mode that is free to be smooth has less need of a wiggly trend.
  real.values[kBend[0]] = std::min(real.values[kBend[0]], first_guess(record).values[kBend[0]] + 6);
  return real;
}

Fit guess_observation_noise(const Record& record, Fit fit) {
  fit.model.observation_noise = true;
  const double rate = std::exp(fit.values[kRate[0]]);
  release(fit, kError, fit.values[kNoise[0]] + std::log(0.2 / (1 + 2 * rate)), {3, 3});
  fit.values[kRate[0]] -= 0.4;
  fit.values[kNoise[0]] -= 0.5;
  // A slow mode under much noise passes for a wiggly trend.
  fit.values[kBend[0]] = std::min(fit.values[kBend[0]], first_guess(record).values[kBend[0]] + 6);
  return fit;
}

Fit guess_oscillation(const Record& record, double frequency) {
  const double rate = std::min(frequency, kPi - frequency + 0.2) / 4;
  Fit fit = guess_at_rate(record, Mode::kOscillating, rate);
  release(fit, kSecond, std::log(frequency), {1, 0.3, 0.1});
  fit.spread[kShape] = 1.5;
  return fit;
}

double leftover_frequency(const Record& record, const Column& errors) {
  // Each error goes to the nearest point of an even grid.
  const double cell = std::max(1.0, record.span() / (8.0 * record.length()));
  Column grid(std::llround(record.span() / cell) + 1, 0);
  for (Index i = 0; i < record.length(); ++i) {
    if (!std::isnan(errors[i])) grid[std::llround(record.time[i] / cell)] += errors[i];
  }
  const Index size = grid.size(), most = std::min<Index>(record.present / 8, 128);
  Column products(most + 1, 0);
  for (Index i = 0; i < size; ++i) {
    const Index lags = grid[i] == 0 ? -1 : std::min(most, i);
    for (Index lag = 0; lag <= lags; ++lag) products[lag] += grid[i] * grid[i - lag];
  }
  // Short tapers find broad peaks, and long ones sharp peaks. White errors seldom reach 3.
  double best = 0, strongest = 3;
  for (Index lags = most; lags >= 3; lags /= 3) {
    for (Index k = 1; k < 2 * lags; ++k) {
      const double angle = kPi * k / (2 * lags), twice = 2 * std::cos(angle);
      double sum = 0, squares = 0, before = 1, cosine = twice / 2;
      for (Index lag = 1; lag <= lags; ++lag) {
        const double weight = (1 - lag / (lags + 1.0)) * cosine;
        sum += weight * products[lag];
        squares += weight * weight;
        before = std::exchange(cosine, twice * cosine - before);
      }
      const double ratio = sum / products[0] * std::sqrt(record.present / (squares + 1e-12));
      if (!(ratio > strongest)) continue;
      strongest = ratio;
      best = angle / cell;
    }
  }
  return best;
}

Table guess_information(const Record& record, const Fit& fit) {
  Table information(record.parameters());
  const auto fill = [&](Curve curve, double total) {
    for (int k = 0; k < curve.terms; ++k) information(curve[k], curve[k]) = total / (2 * k + 1);
  };
  const double count = record.present, rate = std::exp(fit.values[kRate[0]]);
  const double decay = std::min(rate * mean_gap(record), 1.5);
  const bool turns = fit.model.mode == Mode::kOscillating;
  fill(kRate, count * decay * (turns ? 1 : 0.5) / (1 + decay / 2));
  fill(kNoise, count / 2);
  fill(kSecond,
       count * (turns ? std::exp(2 * fit.values[kSecond[0]]) / (rate + rate * rate) : 0.2));
  fill(kError, count / 20);
  fill(kBend, 0.5);
  information(kShape, kShape) = count / 50;
  const double shock = std::exp(fit.values[kNoise[0]]) / (1 + 2 * rate);
  for (size_t j = 0; j < record.inputs.size(); ++j) fill(gain(j), count / shock);
  // Over a long step, more noise and a faster rate come to much the same.
  const double overlap = -decay / (1 + decay) / 2 * (turns ? 0.5 : 1);
  for (int k = 0; k < kNoise.terms; ++k) {
    information(kRate[k], kNoise[k]) = information(kNoise[k], kRate[k]) =
        0.8 * count * overlap / (2 * k + 1);
  }
  return information;
}

}  // namespace reskmd::statespace
