// Eigen's types, and their products on the widest instruction set.
#pragma once

#include <cstdint>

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

// Memory that starts on a cache line, so that no vector load of it spans two.
class AlignedBuffer {
 public:
  static constexpr Index kLine = 8;

  explicit AlignedBuffer(Index size = 0) : storage_(size + kLine) {}
  Index size() const { return storage_.size() - kLine; }
  double* data() {
    const auto address = reinterpret_cast<std::uintptr_t>(storage_.data());
    return storage_.data() + (kLine - address / sizeof(double) % kLine);
  }

 private:
  Vector storage_;
};

// Eigenvalues fall, and each column of `vectors` belongs to one.
struct Eigenpairs {
  Vector values;
  Matrix vectors;
};

// Eigen's decompositions are slow to compile, so matrix.cpp alone holds them.
Eigenpairs symmetric_eigenpairs(const Matrix& a);
Matrix solve(const Matrix& a, const Matrix& b);

}  // namespace reskmd
