#include "koopman/resdmd.h"

namespace reskmd {
namespace {

// Sums a quantity over the real and the imaginary column of each complex pair.
Vector join_pairs(Vector parts, const Eigen::VectorXcd& values) {
  for (Index k = 0; k + 1 < values.size(); ++k) {
    if (values[k].imag() == 0) continue;
    parts[k] = parts[k + 1] = parts[k] + parts[k + 1];
    ++k;
  }
  return parts;
}

Vector squared_norms(const Matrix& columns, const GeneralEigenpairs& eigen, Executor& executor) {
  return join_pairs(multiply(columns, eigen.vectors, executor).colwise().squaredNorm(),
                    eigen.values);
}

// Least-squares coefficients on the columns of X, which are orthonormal but for rounding error.
class Projection {
 public:
  Projection(const Matrix& x, Executor& executor)
      : transposed_(x.transpose()),
        overlap_(multiply(transposed_, x, executor)),
        executor_(executor) {}

  Matrix operator()(const Matrix& y) const {
    const Matrix inner = multiply(transposed_, y, executor_);
    const Matrix error = overlap_ - Matrix::Identity(overlap_.rows(), overlap_.cols());
    // The inverse of I + E is I - E, to within E^2.
    if (error.norm() < 1e-9) return inner - multiply(error, inner, executor_);
    return solve(overlap_, inner);
  }

 private:
  Matrix transposed_;
  Matrix overlap_;
  Executor& executor_;
};

// The weighted, unscaled newest sample of each state: the observable that the modes expand.
Matrix observable(const Hankel& hankel, const Snapshots& snapshots) {
  Matrix values = Matrix::Zero(snapshots.pairs(), hankel.layout().channels);
  for (Index channel = 0; channel < values.cols(); ++channel) {
    for (Index i = 0; i < values.rows(); ++i) {
      const double weight = snapshots.root_weights[i];
      if (weight > 0)
        values(i, channel) = weight * hankel.newest(snapshots.states.start + i, channel);
    }
  }
  return values;
}

}  // namespace

Koopman fit_koopman(const Hankel& hankel, const Snapshots& snapshots, const Matrix& on_states,
                    bool mode_weighted, Executor& executor) {
  const Index pairs = snapshots.pairs();
  const auto weights = snapshots.root_weights.asDiagonal();
  const Matrix x = weights * on_states.topRows(pairs);
  Matrix y = weights * on_states.middleRows(snapshots.shift, pairs);
  const Projection project(x, executor);

  Koopman fit;
  fit.matrix = project(y);
  if (!fit.matrix.allFinite()) throw Failure{Status::kOverflow};
  fit.eigen = general_eigenpairs(fit.matrix, executor);

  // Y - X K is formed before any norm: the usual quadratic form loses all below 1e-15.
  y -= multiply(x, fit.matrix, executor);
  const Vector misses = squared_norms(y, fit.eigen, executor);
  fit.squared_residuals = misses.cwiseQuotient(squared_norms(x, fit.eigen, executor));
  if (!fit.squared_residuals.allFinite()) throw Failure{Status::kUndefined};

  fit.mode_weighted = NAN;
  if (mode_weighted) {
    const Matrix modes = solve(fit.eigen.vectors, project(observable(hankel, snapshots)));
    Vector sizes = join_pairs(modes.rowwise().squaredNorm(), fit.eigen.values);
    // Coefficients p and q on a pair's two columns are the modes (p -+ iq) / 2.
    for (Index k = 0; k < sizes.size(); ++k) sizes[k] /= fit.eigen.values[k].imag() == 0 ? 1 : 4;
    fit.mode_weighted = sizes.dot(misses) / snapshots.root_weights.squaredNorm();
  }
  return fit;
}

}  // namespace reskmd
