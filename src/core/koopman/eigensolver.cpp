#include "koopman/eigensolver.h"

#include <algorithm>

namespace reskmd {
namespace {

// A residual below this share of the largest eigenvalue is rounding error.
constexpr double kRounding = 2e-16;
// The error allowed in a dictionary function.
constexpr double kTolerance = 1e-14;

}  // namespace

GramEigenpairs Eigensolver::solve(Gram& gram, const Request& request, Executor& executor) {
  if (!(gram.trace() > 0)) throw Failure{Status::kConstant};
  gram_ = &gram;
  executor_ = &executor;
  request_ = request;
  random_.seed();
  scratch_.resize(gram.size());

  Chain chain{0, gram.first_guess().normalized(), {}, {}};
  Index rank = 0;
  // A check of a long chain costs many steps, so the first waits for most of the last window's.
  const Index expected = last_steps_ > 20 ? last_steps_ - last_steps_ / 16 : 0;
  for (Index due = std::min(std::max(request.rule.rank, expected), gram.size()); rank == 0;) {
    extend(chain);
    const Index steps = chain.length();
    // The Ritz values sum to the chain's trace, so the energy cannot be reached before that is.
    const bool too_early =
        steps < due || (request.rule.rank == 0 &&
                        chain.trace() < std::min(request.rule.energy, 1 - 1e-9) * gram.trace());
    if (too_early && steps < gram.size()) continue;
    rank = settled_rank(chain);
    // Eigenpairs converge at about one a step, so no check before those steps can succeed.
    due = steps + 1 + std::max(steps / 20, std::min(unconverged_, steps / 3));
  }

  last_steps_ = chain.length();
  gram.relax(0);

  const Eigenpairs ritz{ritz_.values(), ritz_.leading_vectors(rank, executor)};
  GramEigenpairs found{ritz.values.head(rank),
                       multiply(lifted_.leftCols(chain.length()), ritz.vectors, executor),
                       Matrix()};
  if (!passes_check(chain, ritz, found)) return solve_dense(gram, request, executor);
  if (request.vectors)
    found.vectors = multiply(basis_.leftCols(chain.length()), ritz.vectors, executor);
  return found;
}

GramEigenpairs Eigensolver::solve_dense(Gram& gram, const Request& request, Executor& executor) {
  const Index size = gram.size();
  if (8.0 * size * (3 * size + gram.states()) > request.memory_limit) {
    throw Failure{Status::kMemory};
  }
  Matrix lifted(gram.states(), size);
  Matrix dense = Matrix::Identity(size, size);
  for (Index j = 0; j < size; ++j) {
    executor.checkpoint();
    gram.lift(&dense(0, j), &lifted(0, j));
    gram.project(&lifted(0, j), &dense(0, j));
  }
  const Eigenpairs all = symmetric_eigenpairs(dense);
  const Index rank = request.rule.choose(all.values, gram.trace()).rank;
  if (rank == 0) throw Failure{Status::kUnconverged};
  const Matrix vectors = all.vectors.leftCols(rank);
  return {all.values.head(rank), multiply(lifted, vectors), vectors};
}

void Eigensolver::reserve(Index columns) {
  if (basis_.rows() != gram_->size() || lifted_.rows() != gram_->states()) {
    basis_.resize(gram_->size(), 0);
    lifted_.resize(gram_->states(), 0);
  }
  // The fit that follows holds about four more matrices of this size.
  if (48.0 * columns * std::max(gram_->size(), gram_->states()) > request_.memory_limit) {
    throw Failure{Status::kMemory};
  }
  if (columns <= basis_.cols()) return;
  const Index room = std::min(gram_->size(), columns + std::max<Index>(columns / 2, 7));
  basis_.conservativeResize(Eigen::NoChange, room);
  lifted_.conservativeResize(Eigen::NoChange, room);
}

// False if nothing of the vector lies outside the first columns of the basis.
bool Eigensolver::orthogonalise(Vector& vector, Index columns) {
  const Index size = vector.size();
  // A block of columns is still in cache for its second use.
  constexpr Index kBlock = 32;
  double overlaps[kBlock];
  double before = vector.squaredNorm();
  for (int pass = 0; pass < 3; ++pass) {
    for (Index first = 0; first < columns; first += kBlock) {
      const Index count = std::min(kBlock, columns - first);
      simd().transposed_product(&basis_(0, first), size, count, size, vector.data(), overlaps);
      simd().product(&basis_(0, first), size, count, size, overlaps, scratch_.data());
      vector -= scratch_;
    }
    const double after = vector.squaredNorm();
    if (after > before / 2) return true;
    before = after;
  }
  return false;
}

Vector Eigensolver::random_direction(Index columns) {
  Vector direction(gram_->size());
  for (int attempt = 0; attempt < 8; ++attempt) {
    for (Index i = 0; i < direction.size(); ++i) direction[i] = random_() * 0x1p-30 - 1;
    if (orthogonalise(direction, columns)) return direction.normalized();
  }
  throw Failure{Status::kUnconverged};
}

void Eigensolver::extend(Chain& chain) {
  executor_->checkpoint();
  const Index column = chain.first + chain.length();
  reserve(column + 1);
  basis_.col(column) = chain.next;
  gram_->lift(&basis_(0, column), &lifted_(0, column));
  gram_->project(&lifted_(0, column), chain.next.data());

  const double diagonal = chain.next.dot(basis_.col(column));
  chain.next -= diagonal * basis_.col(column);
  if (chain.length() > 0) chain.next -= chain.beside.back() * basis_.col(column - 1);
  chain.diagonal.push_back(diagonal);
  chain.beside.push_back(0);
  if (column + 1 == gram_->size()) return;

  const double length = orthogonalise(chain.next, column + 1) ? chain.next.norm() : 0;
  if (length > kRounding * kRounding * gram_->trace()) {
    chain.beside.back() = length;
    chain.next *= 1 / length;
  } else {
    chain.next = random_direction(column + 1);  // The chain spans an invariant subspace.
  }
}

// The rank, once its eigenpairs have converged and no larger eigenvalue can be missing; else 0.
Index Eigensolver::settled_rank(const Chain& chain) {
  ritz_.solve(chain.diagonal, chain.beside, *executor_);
  const Vector& values = ritz_.values();
  const auto [rank, met] = request_.rule.choose(values, gram_->trace());
  if (chain.length() == gram_->size()) {
    if (rank == 0) throw Failure{Status::kUnconverged};
    return rank;
  }
  unconverged_ = rank;
  if (rank == 0 || (!met && rank == chain.length())) return 0;

  const auto residual = [&](Index i) {
    return std::abs(chain.beside.back() * ritz_.last_entry(i));
  };
  const double noise = kRounding * values[0];
  const double cut = met ? values[rank - 1] : kEigenvalueFloor * values[0];
  // The eigenvalues left out sum to `rest`, so none of them exceeds it.
  const double rest = std::max(gram_->trace() - values.head(rank).sum(), 0.0) + 8 * noise;
  const double next = rest < cut || rank == chain.length() ? rest : values[rank];
  if (rank == 1 && met && 2 * rest < cut) {
    // Later steps add only so small a share to the eigenvector, so their products may be rough.
    const double share = std::max(residual(0), noise) / (cut - rest);
    gram_->relax(kTolerance * cut / share);
  }
  for (Index i = 0; i < rank; ++i) {
    // The lift is one more product, which shrinks the error by next / value.
    const double allowed = kTolerance * (values[i] - next) * values[i] / std::max(next, noise);
    if (residual(i) > std::max(std::min(allowed, 1e-8 * values[i]), noise)) return 0;
    --unconverged_;
  }
  if (rest < cut) return rank;
  for (Index i = rank; i < chain.length(); ++i) {
    if (residual(i) > noise && values[i] + residual(i) >= cut) return 0;
  }
  return hides_eigenvalue(chain, cut) ? 0 : rank;
}

// One chain cannot see the second copy of a repeated eigenvalue, or a vector orthogonal to its
// start. Unless the trace rules that out, a second chain searches what the first left.
bool Eigensolver::hides_eigenvalue(const Chain& chain, double cut) {
  const double unseen = gram_->trace() - chain.trace();
  if (unseen < cut) return false;
  const Index used = chain.length();
  const Index steps = std::min(gram_->size() - used, std::max<Index>(12, used / 10));
  Chain probe{used, random_direction(used), {}, {}};
  while (probe.length() < steps) extend(probe);
  probe_ritz_.solve(probe.diagonal, probe.beside, *executor_);
  const double residual = std::abs(probe.beside.back() * probe_ritz_.last_entry(0));
  return probe_ritz_.values()[0] + residual > cut * (1 + 1e-12);
}

// Tests A U = U D explicitly, on the sum of the eigenvectors.
bool Eigensolver::passes_check(const Chain& chain, const Eigenpairs& ritz,
                               const GramEigenpairs& found) {
  const Vector lifted_sum = multiply(found.lifted, Matrix::Ones(found.values.size(), 1));
  gram_->project(lifted_sum.data(), scratch_.data());
  const Matrix scaled_sum = multiply(ritz.vectors, found.values);
  scratch_ -= multiply(basis_.leftCols(chain.length()), scaled_sum);
  return scratch_.norm() <= 2e-8 * found.values.sum();
}

}  // namespace reskmd
