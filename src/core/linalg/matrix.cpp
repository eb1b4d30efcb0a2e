#include "linalg/matrix.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "base/series.h"

namespace reskmd {

Eigenpairs symmetric_eigenpairs(const Matrix& a) {
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(a);
  if (solver.info() != Eigen::Success) throw Failure{Status::kUnconverged};
  return {solver.eigenvalues().reverse(), solver.eigenvectors().rowwise().reverse()};
}

Matrix multiply(const Eigen::Ref<const Matrix>& a, const Matrix& b, Executor& executor) {
  constexpr Index kColumns = 64;
  Matrix c(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); j += kColumns) {
    if (j > 0) executor.checkpoint();
    simd().matrix_product(a.data(), a.rows(), a.cols(), a.outerStride(), &b(0, j),
                          std::min(kColumns, b.cols() - j), &c(0, j));
  }
  return c;
}

Matrix cross_multiply(const Matrix& a, const Matrix& b, Executor& executor) {
  constexpr Index kColumns = 256;
  Matrix c(a.cols(), b.cols());
  for (Index j = 0; j < b.cols(); j += kColumns) {
    if (j > 0) executor.checkpoint();
    simd().cross_product(a.data(), a.rows(), a.cols(), &b(0, j), std::min(kColumns, b.cols() - j),
                         &c(0, j));
  }
  return c;
}

void multiply_in_parts(const Matrix& a, const Matrix& b, Executor& executor,
                       const std::function<void(Index first, const Matrix& part)>& use) {
  constexpr Index kColumns = 24;
  Matrix part;
  for (Index j = 0; j < b.cols(); j += kColumns) {
    if (j > 0) executor.checkpoint();
    part.resize(a.rows(), std::min(kColumns, b.cols() - j));
    simd().matrix_product(a.data(), a.rows(), a.cols(), a.rows(), &b(0, j), part.cols(),
                          part.data());
    use(j, part);
  }
}

Matrix solve(const Matrix& a, const Matrix& b) {
  if (a.rows() == 1) return b / a(0, 0);
  return a.partialPivLu().solve(b);
}

}  // namespace reskmd
