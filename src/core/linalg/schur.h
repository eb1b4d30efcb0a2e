// Eigenpairs of a general real matrix, by Francis's QR iteration. Eigen's solver cannot be
// interrupted and is bound to the baseline instruction set, and at high rank this step dominates.
#pragma once

#include "base/executor.h"
#include "linalg/matrix.h"

namespace reskmd {

// A complex pair takes two columns of `vectors`: the real, then the imaginary part of the vector
// of its first eigenvalue, which is the one above the real axis.
struct GeneralEigenpairs {
  Eigen::VectorXcd values;
  Matrix vectors;
};

GeneralEigenpairs general_eigenpairs(Matrix a, Executor& executor);

}  // namespace reskmd
