#include "statespace/choose.h"

#include <algorithm>

#include "statespace/start.h"

namespace reskmd::statespace {
namespace {

// The log-likelihood that each part of a model has to earn. Red noise and observation noise come
// cheap, as a change in either passes for slowing when it is left out.
constexpr double kRedPrice = 3.5, kErrorPrice = 2.5;
// The same in a record that grows easier to predict, which is a sign of one or the other.
constexpr double kSuspectRedPrice = 1, kSuspectErrorPrice = -2;
constexpr double kOscillationPrice = 6, kAlternationPrice = 3;
constexpr double kCurvePrice = 3.5;
// The standard errors that a slope, or a change in predictability, has to reach.
constexpr double kClearRatio = 2;
constexpr Index kLongRecord = 2000;

class Chooser {
 public:
  Chooser(Likelihood& likelihood, const Wishes& wishes)
      : likelihood_(likelihood), record_(likelihood.record()), wishes_(wishes) {}

  Fit choose() {
    const Fit real = fitted(first_guess(record_));
    if (!std::isfinite(real.penalised)) throw unconverged();
    // Red noise smooths a record and observation noise roughens it, so only one is worth a try,
    // unless the mode seems so fast that a slower one may lie beneath.
    suspect_ = grows_predictable(real);
    const bool rough = wants_observation_noise(real);
    const bool fast = suspect_ || real.values[kRate[0]] > -0.3;
    const bool plain = !fast && allows(Mode::kReal) && is_plain(real);
    if (plain) {
      keep(real);
    } else if (allows(Mode::kReal)) {
      consider(real, rough || fast);
    }
    // Two readings at nearly one time throw a fit without observation noise too far to start from.
    const bool thrown = !real.converged || real.values[kRate[0]] > 2;
    if (thrown && allows(Mode::kReal) && wishes_.observation_noise.value_or(true)) {
      keep(fitted(guess_observation_noise(record_, first_guess(record_))));
    }
    if (allows(Mode::kRed) && !plain && (forced() || !rough || fast)) consider(red(real));
    if (allows(Mode::kAlternating) && (forced() || may_alternate())) {
      consider(fitted(first_guess(record_, Mode::kAlternating)), true);
    }
    if (allows(Mode::kOscillating)) try_oscillation(real);
    if (!best_.converged) throw unconverged();
    Fit fit = wishes_.trend ? best_ : simplify_trend(best_);
    settle_penalties(fit);
    maximise(likelihood_, fit, guess_information(record_, fit));
    if (!fit.converged) throw unconverged();
    return fit;
  }

 private:
  bool allows(Mode mode) const { return wishes_.allows(mode); }
  bool forced() const { return wishes_.modes.size() == 1; }

  double worth(const Fit& fit) const {
    if (!fit.converged) return -INFINITY;
    const double prices[] = {0, suspect_ ? kSuspectRedPrice : kRedPrice, kOscillationPrice,
                             kAlternationPrice};
    const double error_price =
        suspect_ && fit.model.mode == Mode::kReal ? kSuspectErrorPrice : kErrorPrice;
    return fit.log_likelihood - prices[static_cast<int>(fit.model.mode)] -
           (fit.model.observation_noise ? error_price : 0);
  }

  // A system that only slows is no easier to predict one step ahead. One whose sensor improves is.
  bool grows_predictable(const Fit& real) const {
    const auto log_shock = [&](double place) {
      const double rate = std::exp(real.values[kRate[0]] + real.values[kRate[1]] * place);
      return real.values[kNoise[1]] * place + std::log(-std::expm1(-2 * rate) / rate);
    };
    return log_shock(1) - log_shock(-1) < -kClearRatio * std::sqrt(24.0 / record_.present);
  }

  // A fit with red or observation noise that a long record lacks is slow to give it up. Either
  // would tie each error to the last, steadily or more and more, and a long, even record shows
  // that.
  bool is_plain(const Fit& real) {
    const bool unbroken =
        record_.present == record_.length() && record_.span() == record_.present - 1;
    if (record_.present <= kLongRecord || !unbroken || !real.converged) return false;
    if (wishes_.observation_noise.value_or(false)) return false;
    const Innovations found = likelihood_.innovations(real.model, real.values);
    double evidence = 0;
    for (const int degree : {0, 1}) {
      // The part of the last error that the mode carries has gone into the fitted rate.
      double tie = 0, squares = 0, shared = 0, carried = 0;
      for (Index i = 1; i < record_.length(); ++i) {
        const double last = found.error[i - 1] * record_.basis[i][degree];
        if (std::isnan(last + found.error[i])) continue;
        const double mode = found.carried[i] * record_.basis[i][degree];
        tie += last * found.error[i];
        squares += last * last;
        shared += last * mode;
        carried += mode * mode;
      }
      evidence += tie * tie / (squares - shared * shared / carried);
    }
    // Half of this is about what either could gain, which is then well below its price.
    return evidence >= 0 && evidence < kRedPrice;
  }

  static void settle_penalties(Fit& fit) {
    // A new sensor changes the observation noise at a stroke.
    if (fit.model.observation_noise) fit.spread[kError[2]] = fit.spread[kError[3]] = 2;
    if (fit.model.mode != Mode::kRed) return;
    // Holding the noise's memory back sharpens the rate, but turns any reddening into slowing. So
    // the memory is held back the less, the more it seems to grow.
    const double reddening = std::max(-fit.values[kSecond[1]], 0.0);
    fit.spread[kSecond[1]] = std::min(0.4 + 2 * reddening * reddening, 4.0);
    fit.spread[kSecond[2]] = fit.spread[kSecond[1]] / 3;
  }

  static void straighten(Fit& fit, Trend trend) {
    fit.model.trend = trend;
    fit.spread[kBend[0]] = fit.spread[kBend[1]] = 0;
  }

  Fit fitted(Fit fit) {
    if (wishes_.trend.value_or(Trend::kCurve) != Trend::kCurve) straighten(fit, *wishes_.trend);
    maximise(likelihood_, fit, guess_information(record_, fit), kRough);
    return fit;
  }

  // Whether a trace of it would raise the likelihood.
  bool wants_observation_noise(Fit fit) {
    fit.model.observation_noise = true;
    fit.values[kError[0]] = fit.values[kNoise[0]] - 15;
    Parameters gradient;
    likelihood_(fit.model, fit.values, gradient);
    return gradient[kError[0]] > 0;
  }

  // Observation noise is tried where it could well have hidden the mode, or would help a leader.
  void consider(const Fit& fit, bool easily_hidden = false) {
    const bool leads = worth(fit) > worth(best_);
    if (leads && !wishes_.observation_noise.value_or(false)) keep(fit);
    if (!std::isfinite(fit.penalised)) return;
    if (wishes_.observation_noise.value_or(easily_hidden ||
                                           (leads && wants_observation_noise(fit)))) {
      keep(fitted(guess_observation_noise(record_, fit)));
    }
  }

  void keep(const Fit& fit) {
    // A mode oscillates only if it turns faster than it decays.
    const bool overdamped = fit.model.mode == Mode::kOscillating && !forced() &&
                            fit.values[kSecond[0]] < fit.values[kRate[0]];
    if (!overdamped && worth(fit) > worth(best_)) best_ = fit;
  }

  // The likelihood cannot tell the two rates apart. The slower is taken to be the system's.
  Fit red(const Fit& real) {
    Fit fit = fitted(guess_red(record_, real));
    if (fit.values[kSecond[0]] >= fit.values[kRate[0]]) return fit;
    for (int k = 0; k < 2; ++k) {
      fit.values[kNoise[k]] += 2 * (fit.values[kSecond[k]] - fit.values[kRate[k]]);
      std::swap(fit.values[kRate[k]], fit.values[kSecond[k]]);
    }
    return fitted(fit);
  }

  bool may_alternate() const {
    const auto whole = [](double gap) {
      return gap > 0.5 && std::abs(gap - std::round(gap)) < 0.15;
    };
    return std::all_of(record_.gap.begin() + 1, record_.gap.end(), whole) &&
           mean_product(record_.fluctuations, record_.fluctuations, 1) < 0;
  }

  void try_oscillation(const Fit& real) {
    const Column errors = likelihood_.innovations(real.model, real.values).error;
    double frequency = leftover_frequency(record_, errors);
    if (frequency == 0 && forced()) frequency = 1;
    if (frequency > 0) consider(fitted(guess_oscillation(record_, frequency)));
  }

  // No real trend is straight, and a bend that is left out passes for slowing. So a record gets a
  // level only if it shows neither a bend nor a slope.
  Fit simplify_trend(const Fit& curved) {
    Fit line = curved;
    straighten(line, Trend::kLine);
    line = fitted(line);
    if (!line.converged || line.log_likelihood < curved.log_likelihood - kCurvePrice) return curved;
    // Restricted likelihoods with and without a slope are of different data, and do not compare.
    const double ratio = likelihood_.innovations(line.model, line.values).slope_ratio;
    if (!(std::abs(ratio) < kClearRatio)) return curved;
    Fit level = line;
    level.model.trend = Trend::kLevel;
    level = fitted(level);
    return level.converged ? level : curved;
  }

  Likelihood& likelihood_;
  const Record& record_;
  const Wishes& wishes_;
  Fit best_;
  bool suspect_ = false;
};

}  // namespace

Wishes::Wishes(const Settings& settings) {
  if (settings.has("modes")) {
    for (const double mode : settings.numbers("modes")) {
      modes.push_back(static_cast<Mode>(static_cast<int>(mode)));
    }
  }
  if (settings.has("trend")) trend = static_cast<Trend>(settings.count("trend"));
  if (settings.has("observation_noise")) observation_noise = settings.flag("observation_noise");
}

bool Wishes::allows(Mode mode) const {
  return modes.empty() || std::find(modes.begin(), modes.end(), mode) != modes.end();
}

Fit choose_model(Likelihood& likelihood, const Wishes& wishes) {
  return Chooser(likelihood, wishes).choose();
}

}  // namespace reskmd::statespace
