// Maximises the likelihood, under weak normal penalties that keep every parameter finite.
#pragma once

#include "statespace/likelihood.h"

namespace reskmd::statespace {

struct Fit {
  Model model;
  Parameters values;
  // The penalty is half the squared distance from `centre`, in units of `spread`. A spread of 0
  // holds a parameter at its value.
  Parameters centre, spread;
  double log_likelihood = -INFINITY;
  double penalised = -INFINITY;
  bool converged = false;

  void hold(int index, double value) {
    values[index] = value;
    spread[index] = 0;
  }
};

inline Problem unconverged() {
  return {"unconverged",
          "The fit did not converge. The fluctuations may be too smooth or too regular to be "
          "noise, as they are after interpolation."};
}

// A symmetric matrix with a row and a column for every parameter.
class Table {
 public:
  explicit Table(int size = 0) : size_(size), cells_(size * size, 0) {}
  double& operator()(int row, int column) { return cells_[row * size_ + column]; }
  double operator()(int row, int column) const { return cells_[row * size_ + column]; }

 private:
  int size_;
  std::vector<double> cells_;
};

// The search runs in units of standard errors, and ends when the gradient there is this short. The
// log-likelihood is then about half its square below the maximum.
constexpr double kFine = 0.01, kRough = 0.1;

// `information` is the negative Hessian of the log-likelihood, or a guess at it. It only scales
// the search, which is the shorter the better the guess.
void maximise(Likelihood& likelihood, Fit& fit, const Table& information, double tolerance = kFine);

// Differences of the exact gradient, for the parameters that are not held.
Table measure_information(Likelihood& likelihood, const Fit& fit);

// The normal approximation about a fit. `log_evidence` is Laplace's, up to a constant.
struct Uncertainty {
  Table covariance;
  double log_evidence;
};
Uncertainty approximate(const Fit& fit, const Table& information);

}  // namespace reskmd::statespace
