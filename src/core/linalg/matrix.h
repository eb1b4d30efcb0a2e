// Eigen's types, and their products on the widest instruction set.
#pragma once

#include "linalg/eigen.h"

#include "base/executor.h"

namespace reskmd {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

inline Matrix multiply(const Eigen::Ref<const Matrix>& a, const Matrix& b) {
  Matrix c(a.rows(), b.cols());
  simd().matrix_product(a.data(), a.rows(), a.cols(), a.outerStride(), b.data(), b.cols(),
                        c.data());
  return c;
}

// The same, for products large enough that the user may want to interrupt one.
Matrix multiply(const Eigen::Ref<const Matrix>& a, const Matrix& b, Executor& executor);

// A' B.
Matrix cross_multiply(const Matrix& a, const Matrix& b, Executor& executor);

// Calls `use` on A B a few columns at a time, with the place of the first. Fresh memory is slow.
void multiply_in_parts(const Matrix& a, const Matrix& b, Executor& executor,
                       const std::function<void(Index first, const Matrix& part)>& use);

// Eigenvalues fall, and each column of `vectors` belongs to one.
struct Eigenpairs {
  Vector values;
  Matrix vectors;
};

// Eigen's decompositions are slow to compile, so matrix.cpp alone holds them.
Eigenpairs symmetric_eigenpairs(const Matrix& a);
Matrix solve(const Matrix& a, const Matrix& b);

}  // namespace reskmd
