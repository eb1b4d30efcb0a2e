// Whether the recovery rate falls, and its course over the record.
#pragma once

#include "statespace/optimiser.h"

namespace reskmd::statespace {

// The factor, at least 1, by which shocks that come in bursts widen the variance of a change in
// the rate.
double burstiness(Likelihood& likelihood, const Fit& fit);

// The fit that the test sets against a constant rate: a rate that changes in a straight line, as
// it does before most bifurcations. The size of the noise bends only if there is a sign of that.
Fit fit_straight(Likelihood& likelihood, const Fit& chosen);

// The best fit with a constant rate. Throws a Problem if it does not converge.
Fit fit_steady(Likelihood& likelihood, const Fit& changing);

// The signed root of the likelihood ratio: about standard normal if the rate is constant, and
// positive if it falls.
double falling_score(const Fit& changing, const Fit& steady, double burstiness);

// Changes in logarithms from the first sample to the last, and the eigenvalue over a step there.
struct Changes {
  double rate, noise, variance;
  double modulus, angle;
};
Changes summarise(const Fit& fit);

// The logarithm of the rate per step at each sample, and its standard error.
struct RateCurve {
  Column log_rate, error;
};

// Lets the rate bend, and averages over how far it may by the evidence for each allowance.
RateCurve trace_rate(Likelihood& likelihood, const Fit& changing, double burstiness);

}  // namespace reskmd::statespace
