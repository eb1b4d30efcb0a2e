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
  // With inputs: the combinations of the dictionary's functions on which `matrix` acts.
  Matrix reduction;

  Index rank() const { return matrix.rows(); }
  double reskmd() const { return squared_residuals.mean(); }
};

Matrix least_squares(const Matrix& x, const Matrix& y, Executor& executor);

// The fit of weighted snapshots. With an `observable`, `mode_weighted` is a sum over the pairs.
Koopman fit_pairs(const Matrix& x, Matrix y, const Matrix* observable, Executor& executor);

// With inputs U this is Y = X K + U B, and the residuals are of what U leaves of X and Y.
Koopman fit_koopman(const Hankel& hankel, const Snapshots& snapshots, const Matrix& on_states,
                    bool mode_weighted, Executor& executor);

// Such a dictionary interpolates the data, and its residuals mean nothing.
inline bool is_degenerate(Index rank, const Snapshots& snapshots) {
  return 2 * rank > snapshots.weighted - snapshots.inputs.cols();
}

}  // namespace reskmd
