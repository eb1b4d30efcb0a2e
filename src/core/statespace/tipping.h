// When the rate would reach zero, if it went on by the law of a bifurcation.
#pragma once

#include "statespace/optimiser.h"

namespace reskmd::statespace {

// The rate is `middle` (1 + tilt u)^law per step, and so reaches zero at u = -1 / tilt. A tilt of
// -1 is the last sample, and one of 0 or more is never.
struct Approach {
  double middle, tilt;
};

// The best approach, and the two at the ends of the profile-likelihood interval.
struct Tipping {
  Approach best, earliest, latest;
  double score;  // As falling_score().
  bool noise_drifts;
};

// The interval holds the approaches whose signed root lies within `quantile`. `free_score` is the
// falling_score() of `changing`, whose noise may drift. Throws a Problem if a fit does not
// converge.
Tipping profile_tipping(Likelihood& likelihood, const Fit& changing, double free_score, double law,
                        double quantile);

}  // namespace reskmd::statespace
