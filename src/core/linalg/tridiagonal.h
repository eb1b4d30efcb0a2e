// Eigenpairs of a symmetric tridiagonal matrix. Unlike Eigen's solver this one can follow the last
// row of the eigenvectors alone, which tests convergence in O(n^2).
#pragma once

#include <vector>

#include "base/executor.h"
#include "linalg/matrix.h"

namespace reskmd {

enum class VectorRows { kLast, kAll };

// `beside[i]` joins rows i and i + 1; an entry past the last of those is ignored.
Eigenpairs tridiagonal_eigenpairs(std::vector<double> diagonal, std::vector<double> beside,
                                  VectorRows rows, Executor& executor);

}  // namespace reskmd
