#include "matrix.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "series.h"

namespace reskmd {

Eigenpairs symmetric_eigenpairs(const Matrix& a) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(a);
  if (solver.info() != Eigen::Success) throw Failure{Status::kUnconverged};
  return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

GeneralEigenpairs general_eigenpairs(const Matrix& a) {
  if (a.rows() == 1) return {Eigen::VectorXcd::Constant(1, a(0, 0)), Matrix::Ones(1, 1)};
  const Eigen::EigenSolver<Matrix> solver(a);
  if (solver.info() != Eigen::Success) throw Failure{Status::kUnconverged};
  return {solver.eigenvalues(), solver.pseudoEigenvectors()};
}

Matrix solve(const Matrix& a, const Matrix& b) {
  if (a.rows() == 1) return b / a(0, 0);
  return a.partialPivLu().solve(b);
}

}  // namespace reskmd
