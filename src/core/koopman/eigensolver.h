// The leading eigenpairs of a Gram matrix, by Lanczos with full reorthogonalisation. The rank rule
// decides how many while the iteration runs, which no library solver offers.
#pragma once

#include <random>
#include <vector>

#include "koopman/gram.h"
#include "koopman/rank_rule.h"
#include "linalg/tridiagonal.h"

namespace reskmd {

struct GramEigenpairs {
  Vector values;
  Matrix lifted;   // The lift of each eigenvector.
  Matrix vectors;  // Only on request.
};

// From one window to the next it keeps its workspace, and how many steps it took.
class Eigensolver {
 public:
  struct Request {
    RankRule rule;
    double memory_limit;
    bool vectors;
  };

  // Makes the next result independent of the windows before it, to the last digit.
  void forget() { last_steps_ = 0; }
  GramEigenpairs solve(Gram& gram, const Request& request, Executor& executor);
  // The fallback, should the iteration's result fail its own check.
  static GramEigenpairs solve_dense(Gram& gram, const Request& request, Executor& executor);

 private:
  // A run of Lanczos vectors in the basis, from column `first`, and its tridiagonal matrix.
  struct Chain {
    Index first;
    Vector next;
    std::vector<double> diagonal;
    std::vector<double> beside;

    Index length() const { return diagonal.size(); }
    double trace() const { return Vector::Map(diagonal.data(), length()).sum(); }
  };

  void reserve(Index columns);
  bool orthogonalise(Vector& vector, Index columns);
  Vector random_direction(Index columns);
  void extend(Chain& chain);
  Index settled_rank(const Chain& chain);
  bool hides_eigenvalue(const Chain& chain, double cut);
  bool passes_check(const Chain& chain, const Eigenpairs& ritz, const GramEigenpairs& found);

  Gram* gram_ = nullptr;
  Executor* executor_ = nullptr;
  Request request_{};
  Index unconverged_ = 0;
  Index last_steps_ = 0;
  TridiagonalSolver ritz_, probe_ritz_;
  Matrix basis_;
  Matrix lifted_;
  Vector scratch_;
  std::minstd_rand random_;
};

}  // namespace reskmd
