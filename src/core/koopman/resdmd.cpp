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
  Vector norms(eigen.vectors.cols());
  multiply_in_parts(columns, eigen.vectors, executor, [&](Index first, const Matrix& part) {
    for (Index k = 0; k < part.cols(); ++k) norms[first + k] = part.col(k).squaredNorm();
  });
  return join_pairs(norms, eigen.values);
}

void subtract_product(const Matrix& a, const Matrix& b, Matrix& from, Executor& executor) {
  multiply_in_parts(a, b, executor, [&](Index first, const Matrix& part) {
    from.middleCols(first, part.cols()) -= part;
  });
}

// Least-squares coefficients on the columns of X, which as a rule are orthonormal but for rounding
// error.
class Projection {
 public:
  Projection(const Matrix& x, Executor& executor)
      : x_(x), overlap_(cross_multiply(x, x, executor)), executor_(executor) {}

  Matrix operator()(const Matrix& y) const {
    const Matrix inner = cross_multiply(x_, y, executor_);
    const Matrix error = overlap_ - Matrix::Identity(overlap_.rows(), overlap_.cols());
    // The inverse of I + E is I - E, to within E^2.
    if (error.norm() < 1e-9) return inner - multiply(error, inner, executor_);
    return solve(overlap_, inner);
  }

  // Of X times each eigenvector. X is well conditioned, so this quadratic form does not cancel.
  Vector squared_norms(const GeneralEigenpairs& eigen) const {
    const Matrix image = multiply(overlap_, eigen.vectors, executor_);
    return join_pairs(image.cwiseProduct(eigen.vectors).colwise().sum(), eigen.values);
  }

 private:
  const Matrix& x_;
  Matrix overlap_;
  Executor& executor_;
};

// The weighted, unscaled newest sample of each state: the observable that the modes expand.
Matrix newest_samples(const Hankel& hankel, const Snapshots& snapshots) {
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

void remove_inputs(const Matrix& inputs, Matrix& x, Matrix& y, Executor& executor) {
  for (Matrix* part : {&x, &y}) {
    subtract_product(inputs, cross_multiply(inputs, *part, executor), *part, executor);
  }
}

// Takes the columns to orthonormal ones. A function that the inputs give to six digits, such as the
// constant, has no dynamics of its own and is left out.
Matrix own_functions(const Matrix& x, Executor& executor) {
  const Eigenpairs left = symmetric_eigenpairs(cross_multiply(x, x, executor));
  const Index rank = (left.values.array() > 1e-12).count();
  if (rank == 0) throw Failure{Status::kDriven};
  return left.vectors.leftCols(rank) *
         left.values.head(rank).cwiseSqrt().cwiseInverse().asDiagonal();
}

}  // namespace

Matrix least_squares(const Matrix& x, const Matrix& y, Executor& executor) {
  return Projection(x, executor)(y);
}

Koopman fit_pairs(const Matrix& x, Matrix y, const Matrix* observable, Executor& executor) {
  const Projection project(x, executor);

  Koopman fit;
  fit.matrix = project(y);
  if (!fit.matrix.allFinite()) throw Failure{Status::kOverflow};
  fit.eigen = general_eigenpairs(fit.matrix, executor);

  // Y - X K is formed before any norm: the usual quadratic form loses all below 1e-15.
  subtract_product(x, fit.matrix, y, executor);
  const Vector misses = squared_norms(y, fit.eigen, executor);
  fit.squared_residuals = misses.cwiseQuotient(project.squared_norms(fit.eigen));
  if (!fit.squared_residuals.allFinite()) throw Failure{Status::kUndefined};

  fit.mode_weighted = NAN;
  if (observable != nullptr) {
    const Matrix modes = solve(fit.eigen.vectors, project(*observable));
    Vector sizes = join_pairs(modes.rowwise().squaredNorm(), fit.eigen.values);
    // Coefficients p and q on a pair's two columns are the modes (p -+ iq) / 2.
    for (Index k = 0; k < sizes.size(); ++k) sizes[k] /= fit.eigen.values[k].imag() == 0 ? 1 : 4;
    fit.mode_weighted = sizes.dot(misses);
  }
  return fit;
}

Koopman fit_koopman(const Hankel& hankel, const Snapshots& snapshots, const Matrix& on_states,
                    bool mode_weighted, Executor& executor) {
  const auto weights = snapshots.root_weights.asDiagonal();
  Matrix x = weights * on_states.topRows(snapshots.pairs());
  Matrix y = weights * on_states.middleRows(snapshots.shift, snapshots.pairs());
  Matrix reduction, observable;
  if (snapshots.inputs.cols() > 0) {
    remove_inputs(snapshots.inputs, x, y, executor);
    reduction = own_functions(x, executor);
    x = multiply(x, reduction, executor);
    y = multiply(y, reduction, executor);
    // The reduction magnifies what rounding left of the inputs.
    remove_inputs(snapshots.inputs, x, y, executor);
  }
  if (mode_weighted) observable = newest_samples(hankel, snapshots);
  Koopman fit = fit_pairs(x, std::move(y), mode_weighted ? &observable : nullptr, executor);
  if (mode_weighted) fit.mode_weighted /= snapshots.root_weights.squaredNorm();
  fit.reduction = std::move(reduction);
  return fit;
}

}  // namespace reskmd
