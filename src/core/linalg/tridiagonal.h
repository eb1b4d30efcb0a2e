// Eigenpairs of a symmetric tridiagonal matrix. Unlike Eigen's solver this one first gives only the
// last row of the eigenvectors, which tests convergence in O(n^2). It keeps its rotations, and
// forms from them just those eigenvectors that prove to be needed.
#pragma once

#include <vector>

#include "base/executor.h"
#include "linalg/matrix.h"

namespace reskmd {

class TridiagonalSolver {
 public:
  // `beside[i]` joins rows i and i + 1; an entry past the last of those is ignored.
  void solve(std::vector<double> diagonal, std::vector<double> beside, Executor& executor);

  // Falling.
  const Vector& values() const { return values_; }
  double last_entry(Index vector) const { return last_row_[order_[vector]]; }
  Matrix leading_vectors(Index count, Executor& executor) const;

 private:
  void chase_bulge(double* diagonal, double* beside, Index top, Index bottom);

  Vector values_;
  std::vector<double> last_row_;
  std::vector<Index> order_;
  std::vector<Turn> turns_;
};

}  // namespace reskmd
