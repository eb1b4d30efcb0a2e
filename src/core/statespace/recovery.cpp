#include "statespace/recovery.h"

#include <algorithm>

#include "statespace/modes.h"
#include "statespace/start.h"

namespace reskmd::statespace {
namespace {

// The spread of the quadratic term in the logarithm of the rate, and the power of their degree by
// which later terms shrink. A rate that falls in a straight line to a sixth has a term of 0.25. The
// last allowance is for a rate that swings or jumps.
struct Allowance {
  double spread, decay;
};
constexpr Allowance kAllowances[] = {{0.1, 2}, {0.3, 2}, {1, 2}, {0.4, 0.25}};

void allow_bends(Fit& fit, Allowance allowance) {
  for (int k = 2; k < kRate.terms; ++k) {
    fit.spread[kRate[k]] = allowance.spread * std::pow(2.0 / k, allowance.decay);
  }
}

// About the chi-square of three terms that steady noise passes one time in twenty, once shrunk.
constexpr double kClearBend = 6;

struct Candidate {
  Parameters values;
  Uncertainty uncertainty;
};

double log_rate_variance(const Table& covariance, const Basis& basis) {
  double sum = 0;
  for (int a = 0; a < kRate.terms; ++a) {
    for (int b = 0; b < kRate.terms; ++b)
      sum += basis[a] * covariance(kRate[a], kRate[b]) * basis[b];
  }
  return sum;
}

// The mean and covariance of the rate's terms in a mixture weighted by evidence.
Candidate mix(const std::vector<Candidate>& candidates) {
  double best = -INFINITY, total = 0;
  for (const Candidate& one : candidates) best = std::max(best, one.uncertainty.log_evidence);
  for (const Candidate& one : candidates) total += std::exp(one.uncertainty.log_evidence - best);
  const auto weight = [&](const Candidate& one) {
    return std::exp(one.uncertainty.log_evidence - best) / total;
  };
  Candidate mixture{Parameters(kRate.end(), 0), {Table(kRate.end()), best}};
  for (const Candidate& one : candidates) {
    for (int a = kRate.first; a < kRate.end(); ++a)
      mixture.values[a] += weight(one) * one.values[a];
  }
  for (const Candidate& one : candidates) {
    for (int a = kRate.first; a < kRate.end(); ++a) {
      for (int b = kRate.first; b < kRate.end(); ++b) {
        const double apart =
            (one.values[a] - mixture.values[a]) * (one.values[b] - mixture.values[b]);
        mixture.uncertainty.covariance(a, b) +=
            weight(one) * (one.uncertainty.covariance(a, b) + apart);
      }
    }
  }
  return mixture;
}

double variance_at(const Fit& fit, const Basis& basis) {
  const auto size = [&](Curve curve) { return std::exp(evaluate(curve, fit.values, basis)); };
  const double mode = with_mode(fit.model.mode, [&](auto step) {
    step.set({size(kRate), size(kSecond), std::tanh(fit.values[kShape])}, INFINITY);
    return step.shock[0][0].value;
  });
  return mode * size(kNoise) + (fit.model.observation_noise ? size(kError) : 0);
}

// How well the size of each error follows that of the last few, in standard errors.
double clustering(const Column& errors) {
  double mean = 0, count = 0;
  for (const double error : errors) {
    if (std::isnan(error)) continue;
    mean += (std::abs(error) - mean) / ++count;
  }
  double recent = 0, sum = 0, squares = 0, recent_squares = 0;
  for (const double error : errors) {
    if (std::isnan(error)) continue;
    const double excess = std::abs(error) - mean;
    sum += recent * excess;
    squares += excess * excess;
    recent_squares += recent * recent;
    recent = 0.8 * recent + excess;
  }
  return sum / std::sqrt(squares * recent_squares / count);
}

}  // namespace

// The score of the change is a sum of errors times what the mode carried. This is its measured
// variance over the model's, where the errors cluster or normal shocks would seldom give so much.
double burstiness(Likelihood& likelihood, const Fit& fit) {
  const Record& record = likelihood.record();
  const Innovations found = likelihood.innovations(fit.model, fit.values);
  double measured = 0, expected = 0, squares = 0, errors = 0, count = 0;
  for (Index i = 0; i < record.length(); ++i) {
    if (std::isnan(found.error[i])) continue;
    const double lever = std::pow(found.carried[i] * record.basis[i][1], 2);
    measured += lever * found.error[i] * found.error[i];
    expected += lever;
    squares += lever * lever;
    errors += found.error[i] * found.error[i];
    ++count;
  }
  const double ratio = measured / expected * count / errors;
  const double error = std::sqrt(2 * squares) / expected;
  const bool bursts = clustering(found.error) > 2.5;
  return ratio > 1 + (bursts ? 0 : 2.5 * error) ? ratio : 1;
}

Fit fit_straight(Likelihood& likelihood, const Fit& chosen) {
  const Table information = guess_information(likelihood.record(), chosen);
  Fit straight = chosen;
  straight.model.law = 1;
  straight.values[kRate[1]] = std::clamp(chosen.values[kRate[1]], -1.0, 1.0);
  double bend = 0;
  for (int i = kNoise[2]; i < kNoise.end(); ++i) {
    bend += std::pow(chosen.values[i], 2) * (information(i, i) + std::pow(chosen.spread[i], -2));
  }
  for (int i = kNoise[2]; i < kNoise.end() && bend < kClearBend; ++i) straight.hold(i, 0);
  maximise(likelihood, straight, information);
  return straight.converged ? straight : chosen;
}

Fit fit_steady(Likelihood& likelihood, const Fit& changing) {
  Fit steady = changing;
  steady.hold(kRate[1], 0);
  maximise(likelihood, steady, guess_information(likelihood.record(), steady));
  if (!steady.converged) throw unconverged();
  return steady;
}

double falling_score(const Fit& changing, const Fit& steady, double burstiness) {
  const double ratio = std::max(2 * (changing.penalised - steady.penalised), 0.0);
  return std::copysign(std::sqrt(ratio / burstiness), -changing.values[kRate[1]]);
}

Changes summarise(const Fit& fit) {
  const Basis first = legendre(-1), last = legendre(1);
  const auto change = [&](Curve curve) {
    return evaluate(curve, fit.values, last) - evaluate(curve, fit.values, first);
  };
  const double angles[] = {0, 0, std::exp(evaluate(kSecond, fit.values, last)), std::acos(-1.0)};
  return {change(kRate), change(kNoise), std::log(variance_at(fit, last) / variance_at(fit, first)),
          std::exp(-std::exp(evaluate(kRate, fit.values, last))),
          angles[static_cast<int>(fit.model.mode)]};
}

RateCurve trace_rate(Likelihood& likelihood, const Fit& changing, double burstiness) {
  Fit fit = changing;
  allow_bends(fit, kAllowances[0]);
  Table information = measure_information(likelihood, fit);
  std::vector<Candidate> candidates;
  for (const Allowance allowance : kAllowances) {
    allow_bends(fit, allowance);
    const double before = fit.log_likelihood;
    maximise(likelihood, fit, information);
    if (!fit.converged) continue;
    // The curvature measured at a straight line does not hold for a curve that fits far better.
    if (fit.log_likelihood > before + 5) information = measure_information(likelihood, fit);
    candidates.push_back({fit.values, approximate(fit, information)});
  }
  if (candidates.empty()) throw unconverged();

  const Candidate mixture = mix(candidates);
  const Record& record = likelihood.record();
  RateCurve curve{Column(record.length()), Column(record.length())};
  for (Index i = 0; i < record.length(); ++i) {
    const Basis basis = legendre(record.place(i));
    curve.log_rate[i] = evaluate(kRate, mixture.values, basis);
    curve.error[i] =
        std::sqrt(burstiness * log_rate_variance(mixture.uncertainty.covariance, basis));
  }
  return curve;
}

}  // namespace reskmd::statespace
