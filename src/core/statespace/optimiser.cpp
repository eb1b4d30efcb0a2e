#include "statespace/optimiser.h"

#include <stdexcept>

#include "statespace/lbfgs.h"

namespace reskmd::statespace {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kMostIterations = 40, kMostRestarts = 4;

std::vector<int> free_parameters(const Fit& fit) {
  std::vector<int> free;
  for (size_t i = 0; i < fit.spread.size(); ++i) {
    if (fit.spread[i] > 0) free.push_back(i);
  }
  return free;
}

// The inverse of the Cholesky factor of the penalised information, transposed: it takes standard
// errors to parameters. Away from a maximum the diagonal may first have to grow.
MatrixXd unit_steps(const Fit& fit, const std::vector<int>& free, const Table& information) {
  const int size = free.size();
  MatrixXd precision(size, size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) precision(a, b) = information(free[a], free[b]);
  }
  if (!precision.allFinite()) precision.setZero();
  VectorXd lift(size);
  for (int a = 0; a < size; ++a) {
    const double penalty = 1 / (fit.spread[free[a]] * fit.spread[free[a]]);
    lift[a] = penalty + 1e-3 * std::abs(precision(a, a));
    precision(a, a) += penalty;
  }
  Eigen::LLT<MatrixXd> factor(precision);
  for (; factor.info() != Eigen::Success; lift *= 2) {
    precision.diagonal() += lift;
    factor.compute(precision);
  }
  MatrixXd steps = MatrixXd::Identity(size, size);
  for (int a = 0; a < size; ++a) {
    VectorXd column = steps.col(a);
    factor.matrixU().solveInPlace(column);
    steps.col(a) = column;
  }
  return steps;
}

// What the optimiser minimises. It leaves the best point that it has seen in the fit.
class Objective {
 public:
  Objective(Likelihood& likelihood, Fit& fit, const Table& information)
      : likelihood_(likelihood),
        fit_(fit),
        free_(free_parameters(fit)),
        steps_(unit_steps(fit, free_, information)),
        origin_(fit.values),
        values_(fit.values),
        work_(free_.size()) {
    fit.penalised = -INFINITY;
  }

  double operator()(const VectorXd& x, VectorXd& slope) {
    work_.noalias() = steps_.lazyProduct(x);
    for (int a = 0; a < size(); ++a) values_[free_[a]] = origin_[free_[a]] + work_[a];
    const double log_likelihood = likelihood_(fit_.model, values_, gradient_);
    double penalised = log_likelihood;
    for (int a = 0; a < size(); ++a) {
      const int i = free_[a];
      const double distance = (values_[i] - fit_.centre[i]) / fit_.spread[i];
      penalised -= distance * distance / 2;
      work_[a] = distance / fit_.spread[i] - gradient_[i];
    }
    slope.noalias() = steps_.transpose().lazyProduct(work_);
    if (!std::isfinite(penalised) || !slope.allFinite()) {
      slope.setZero();
      return INFINITY;
    }
    if (penalised > fit_.penalised) {
      fit_.values = values_;
      fit_.log_likelihood = log_likelihood;
      fit_.penalised = penalised;
      steepness_ = slope.norm();
    }
    return -penalised;
  }

  int size() const { return free_.size(); }
  double steepness() const { return steepness_; }

 private:
  Likelihood& likelihood_;
  Fit& fit_;
  const std::vector<int> free_;
  const MatrixXd steps_;
  const Parameters origin_;
  Parameters values_, gradient_;
  VectorXd work_;
  double steepness_ = INFINITY;
};

// The length of the gradient where the search ends.
double search(Likelihood& likelihood, Fit& fit, const Table& information, double tolerance) {
  LBFGSpp::LBFGSParam<double> settings;
  settings.m = 12;
  settings.epsilon = tolerance;
  settings.epsilon_rel = 0;
  settings.max_iterations = kMostIterations;
  Objective objective(likelihood, fit, information);
  VectorXd x = VectorXd::Zero(objective.size());
  double least;
  // A line search that fails throws. The gradient at the best point tells whether that matters.
  try {
    LBFGSpp::LBFGSSolver<double>(settings).minimize(objective, x, least);
  } catch (const std::runtime_error&) {
  } catch (const std::logic_error&) {
  }
  return objective.steepness();
}

}  // namespace

void maximise(Likelihood& likelihood, Fit& fit, const Table& information, double tolerance) {
  double steepness = search(likelihood, fit, information, tolerance);
  for (int restart = 0; restart < kMostRestarts; ++restart) {
    if (steepness <= 3 * tolerance || !std::isfinite(fit.penalised)) break;
    steepness = search(likelihood, fit, measure_information(likelihood, fit), tolerance);
  }
  fit.converged = steepness <= std::max(3 * tolerance, kRough);
}

Table measure_information(Likelihood& likelihood, const Fit& fit) {
  constexpr double kNudge = 1e-5;
  const std::vector<int> free = free_parameters(fit);
  Table information(fit.values.size());
  Parameters here, there;
  likelihood(fit.model, fit.values, here);
  for (const int a : free) {
    Parameters nudged = fit.values;
    nudged[a] += kNudge;
    likelihood(fit.model, nudged, there);
    for (const int b : free) {
      const double half = (here[b] - there[b]) / (2 * kNudge);
      information(a, b) += half;
      information(b, a) += half;
    }
  }
  return information;
}

Uncertainty approximate(const Fit& fit, const Table& information) {
  const std::vector<int> free = free_parameters(fit);
  const MatrixXd steps = unit_steps(fit, free, information);
  Uncertainty found{Table(fit.values.size()), fit.penalised};
  for (size_t a = 0; a < free.size(); ++a) {
    found.log_evidence += std::log(steps(a, a) / fit.spread[free[a]]);
    for (size_t b = 0; b < free.size(); ++b) {
      found.covariance(free[a], free[b]) = steps.row(a).dot(steps.row(b));
    }
  }
  return found;
}

}  // namespace reskmd::statespace
