#include "statespace/tipping.h"

#include <algorithm>

#include "statespace/recovery.h"
#include "statespace/start.h"

namespace reskmd::statespace {
namespace {

// A tilt that puts the tipping point within a ten-thousandth of the record of its end.
constexpr double kSteepest = -0.9998;

Approach approach(const Fit& fit) {
  return {std::exp(fit.values[kRate[0]]), law_tilt(fit.model, fit.values)};
}

// A trend in the noise costs a third of what a record says about the date, so it stays only if
// there is a sign of it. Growing noise passes for slowing, and a weak sign of that is enough.
bool noise_drifts(const Fit& fit, const Table& information) {
  const int trend = kNoise[1];
  const double ratio =
      fit.values[trend] / std::sqrt(approximate(fit, information).covariance(trend, trend));
  return ratio > 1.28 || ratio < -2;
}

class Profile {
 public:
  Profile(Likelihood& likelihood, const Fit& peak, const Table& information, double burstiness)
      : likelihood_(likelihood), information_(information), peak_(peak), burstiness_(burstiness) {}

  Fit at(double tilt, Fit from) const {
    from.hold(kRate[1], from.model.law * std::atanh(tilt));
    maximise(likelihood_, from, information_);
    if (!from.converged) throw unconverged();
    return from;
  }

  // Takes distances from another fit than the peak.
  void move_peak(const Fit& fit) { peak_ = fit; }

  double root(const Fit& fit) const {
    return std::sqrt(std::max(2 * (peak_.penalised - fit.penalised), 0.0) / burstiness_);
  }

  // The fit between the peak and the tilt `limit` whose root is `quantile`, or else the one at the
  // limit. Steps out from the peak, so that each fit starts near its maximum.
  Fit bound(double limit, double quantile) const {
    Fit inner = peak_, outer = peak_;
    for (double stride = 0.05; root(outer) < quantile; stride *= 2) {
      const double tilt = approach(outer).tilt;
      if (std::abs(limit - tilt) < 1e-9) return outer;
      inner = outer;
      outer = at(tilt + std::clamp(limit - tilt, -stride, stride), outer);
    }
    // The root is nearly straight in the tilt, so false position closes in fast.
    for (int i = 0; i < 30; ++i) {
      const double share = (quantile - root(inner)) / (root(outer) - root(inner));
      const double from = approach(inner).tilt, to = approach(outer).tilt;
      const Fit next = at(from + std::clamp(share, 0.05, 0.95) * (to - from), inner);
      if (std::abs(root(next) - quantile) < 2e-3) return next;
      (root(next) < quantile ? inner : outer) = next;
    }
    return outer;
  }

 private:
  Likelihood& likelihood_;
  const Table& information_;
  Fit peak_;
  const double burstiness_;
};

}  // namespace

Tipping profile_tipping(Likelihood& likelihood, const Fit& changing, double free_score, double law,
                        double quantile) {
  Fit peak = changing;
  peak.model.law = law;
  // The penalty only keeps the tilt off 1, and must not pull the date.
  peak.spread[kRate[1]] = 30;
  peak.values[kRate[1]] = std::clamp(peak.values[kRate[1]], -law, law);
  maximise(likelihood, peak, guess_information(likelihood.record(), peak));
  const Table information = measure_information(likelihood, peak);
  // Steady noise may sharpen a fall that the record shows, but must not be what makes it.
  const bool drifts = free_score < 1 || noise_drifts(peak, information);
  if (!drifts) {
    peak.hold(kNoise[1], 0);
    maximise(likelihood, peak, information);
  }
  if (!peak.converged) throw unconverged();

  const double bursts = burstiness(likelihood, peak);
  Profile profile(likelihood, peak, information, bursts);
  peak = profile.at(std::clamp(approach(peak).tilt, kSteepest, -kSteepest), peak);
  profile.move_peak(peak);
  const Fit never = profile.at(0, peak);
  const double score = std::copysign(profile.root(never), -approach(peak).tilt);
  // A rate that rises fits no date better than never.
  if (score <= 0) profile.move_peak(never);
  return {approach(peak), approach(profile.bound(kSteepest, quantile)),
          approach(score > quantile ? profile.bound(0, quantile) : never), score, drifts};
}

}  // namespace reskmd::statespace
