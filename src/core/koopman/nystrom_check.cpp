#include "koopman/nystrom_check.h"

#include <algorithm>

#include "koopman/gram.h"
#include "koopman/resdmd.h"

namespace reskmd {
namespace {

constexpr Index kRuns = 32;
// The estimate is itself uncertain, so its limit is half of the 20% that is promised.
constexpr double kMostError = 0.1;
// Below this, ResKMD is rounding error.
constexpr double kNoResidual = 1e-26;
// The share of a function's square that the exact Gram matrix may move out of the dictionary.
constexpr double kMostLeak = 0.02;

// The kernel between each of `rows` and each of `columns`, times `values`.
Matrix exact_rows(const Hankel& hankel, const Kernel& kernel, Span rows, Span columns,
                  const Matrix& values, Executor& executor) {
  const DelayLayout& layout = hankel.layout();
  const Index lag = layout.lag, count = columns.length;
  const DriftLimit limit = drift_limit(layout, kernel);
  Matrix result(values.cols(), rows.length);
  Vector sums(count + rows.length), drift(sums.size()), entries(count);
  for (Index phase = 0; phase < std::min(lag, rows.length); ++phase) {
    for (Index i = phase; i < rows.length; i += lag) {
      executor.checkpoint();
      // Each row starts `lag` places before the last, so that a diagonal stays in one place.
      const Index at = rows.length - i;
      const double* state = hankel.state(rows.start + i);
      const bool slid =
          i > phase && lag < count &&
          simd().slide_sums(kernel.metric, layout, state, hankel.state(columns.start + lag),
                            count - lag, limit, &sums[at + lag], &drift[at + lag]);
      const Index fresh = slid ? lag : count;
      simd().pair_sums(kernel.metric, layout, state, hankel.state(columns.start), fresh, &sums[at]);
      drift.segment(at, fresh) = sums.segment(at, fresh).cwiseAbs();
      kernel.apply(&sums[at], count, entries.data());
      simd().transposed_product(values.data(), count, values.cols(), count, entries.data(),
                                &result(0, i));
    }
  }
  return result.transpose();
}

// The first pairs of runs that each stand for an equal share of the weight.
std::vector<Index> choose_runs(const Snapshots& snapshots, Index length) {
  const double share = snapshots.root_weights.squaredNorm() / kRuns;
  std::vector<Index> starts;
  double passed = 0, due = share / 2;
  for (Index i = 0; i < snapshots.pairs(); ++i) {
    passed += snapshots.root_weights[i] * snapshots.root_weights[i];
    for (; passed > due; due += share) starts.push_back(std::min(i, snapshots.pairs() - length));
  }
  return starts;
}

struct Sample {
  Matrix x, y;
};

}  // namespace

bool passes_nystrom_check(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots,
                          const RankRule& rule, const Matrix& on_states, Executor& executor) {
  const Index pairs = snapshots.pairs(), rank = on_states.cols(), shift = snapshots.shift;
  const Index length = std::min(std::max<Index>(16, rank / 2), pairs);
  const std::vector<Index> starts = choose_runs(snapshots, length);
  const Matrix values = snapshots.root_weights.cwiseAbs2().asDiagonal() * on_states.topRows(pairs);
  const auto refine = [&](Index first, Index count) {
    return exact_rows(hankel, kernel, {snapshots.states.start + first, count},
                      {snapshots.states.start, pairs}, values, executor);
  };

  const Matrix blank(starts.size() * length, rank);
  Sample given{blank, blank}, refined{blank, blank};
  executor.for_each(starts.size(), [&](Index run, Index) {
    const Index first = starts[run];
    const Matrix now = refine(first, length + (shift == 1));
    const Matrix next = shift == 1 ? now.bottomRows(length) : refine(first + shift, length);
    for (Index i = 0, row = run * length; i < length; ++i, ++row) {
      const double used = snapshots.root_weights[first + i] > 0;
      given.x.row(row) = used * on_states.row(first + i);
      given.y.row(row) = used * on_states.row(first + i + shift);
      refined.x.row(row) = used * now.row(i);
      refined.y.row(row) = used * next.row(i);
    }
  });

  try {
    // On the diagonal are the exact matrix's eigenvalues, to second order. They may want another
    // rank.
    const Matrix image = least_squares(given.x, refined.x, executor);
    const Vector eigenvalues = image.diagonal();
    const RankRule::Choice choice =
        rule.choose(eigenvalues, kernel_trace(hankel, kernel, snapshots));
    if (choice.rank != rank) return false;
    const Matrix leak = refined.x - multiply(given.x, image);
    for (Index k = 0; k < rank; ++k) {
      if (!(leak.col(k).squaredNorm() <= kMostLeak * refined.x.col(k).squaredNorm())) return false;
      refined.x.col(k) /= eigenvalues[k];
      refined.y.col(k) /= eigenvalues[k];
    }
    const double got = fit_pairs(given.x, given.y, nullptr, executor).reskmd();
    const double want = fit_pairs(refined.x, refined.y, nullptr, executor).reskmd();
    return std::abs(got - want) <= kMostError * want + kNoResidual;
  } catch (const Failure&) {
    return false;
  }
}

bool fit_alike(const Hankel& hankel, const Snapshots& snapshots, const Matrix& given,
               const Matrix& finer, Executor& executor) {
  if (given.cols() != finer.cols()) return false;
  try {
    const Koopman got = fit_koopman(hankel, snapshots, given, true, executor);
    const Koopman want = fit_koopman(hankel, snapshots, finer, true, executor);
    const double ratio = got.mode_weighted / want.mode_weighted;
    return std::abs(got.reskmd() - want.reskmd()) <= kMostError * want.reskmd() + kNoResidual &&
           (want.reskmd() < kNoResidual || !(std::abs(ratio - 1) > kMostError));
  } catch (const Failure&) {
    return false;
  }
}

}  // namespace reskmd
