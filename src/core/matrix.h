// Eigen's types, and their products on the widest instruction set.
#pragma once

#include "eigen.h"

#include "simd.h"

namespace reskmd {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

inline Matrix multiply(const Eigen::Ref<const Matrix>& a, const Matrix& b) {
  Matrix c(a.rows(), b.cols());
  simd().matrix_product(a.data(), a.rows(), a.cols(), a.outerStride(), b.data(), b.cols(),
                        c.data());
  return c;
}

// Eigenvalues fall, and each column of `vectors` belongs to one.
struct Eigenpairs {
  Vector values;
  Matrix vectors;
};

// A complex pair takes two columns of `vectors`: the real, then the imaginary part of the vector
// of the first of its two eigenvalues.
struct GeneralEigenpairs {
  Eigen::VectorXcd values;
  Matrix vectors;
};

// Eigen's decompositions are slow to compile, so matrix.cpp alone holds them.
Eigenpairs symmetric_eigenpairs(const Matrix& a);
GeneralEigenpairs general_eigenpairs(const Matrix& a);
Matrix solve(const Matrix& a, const Matrix& b);

}  // namespace reskmd
