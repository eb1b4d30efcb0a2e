// The Koopman matrix on a dictionary, its eigenpairs and their ResDMD residuals.
#pragma once

#include "koopman/snapshots.h"
#include "linalg/schur.h"

namespace reskmd {

struct Koopman {
  Matrix matrix;
  GeneralEigenpairs eigen;
  Vector squared_residuals;
  double mode_weighted;  // Only on request.

  Index rank() const { return matrix.rows(); }
  double reskmd() const { return squared_residuals.mean(); }
};

Koopman fit_koopman(const Hankel& hankel, const Snapshots& snapshots, const Matrix& on_states,
                    bool mode_weighted, Executor& executor);

// Such a dictionary interpolates the data, and its residuals mean nothing.
inline bool is_degenerate(Index rank, const Snapshots& snapshots) {
  return 2 * rank > snapshots.weighted;
}

}  // namespace reskmd
