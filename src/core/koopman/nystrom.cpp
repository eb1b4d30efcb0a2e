#include <algorithm>

#include "koopman/dictionary.h"
#include "koopman/nystrom_check.h"

namespace reskmd {
namespace {

constexpr Index kBlockRows = 256;

// The kernel between each of `states` (rows) and each centre (columns).
Matrix kernel_block(const Hankel& hankel, const Kernel& kernel, const std::vector<Index>& centres,
                    Span states, Executor& executor) {
  Matrix block(states.length, centres.size());
  Vector sums(states.length);
  for (Index j = 0; j < block.cols(); ++j) {
    if (j % 16 == 0) executor.checkpoint();
    simd().pair_sums(kernel.metric, hankel.layout(), hankel.state(centres[j]),
                     hankel.state(states.start), states.length, sums.data());
    kernel.apply(sums.data(), states.length, &block(0, j));
  }
  return block;
}

// One from each of `count` equal stretches. The place within a stretch follows the golden ratio,
// so that the landmarks cannot fall in step with an oscillation.
std::vector<Index> choose_landmarks(const Snapshots& snapshots, Index count) {
  std::vector<Index> usable;
  for (Index i = 0; i < snapshots.pairs(); ++i) {
    if (snapshots.root_weights[i] > 0) usable.push_back(snapshots.states.start + i);
  }
  const Index available = usable.size();
  if (count >= available) return usable;
  std::vector<Index> landmarks(count);
  for (Index i = 0; i < count; ++i) {
    const Index from = i * available / count;
    const Index length = (i + 1) * available / count - from;
    landmarks[i] = usable[from + static_cast<Index>(std::fmod(i * 0.6180339887, 1.0) * length)];
  }
  return landmarks;
}

// Takes kernel values at the landmarks to orthonormal features.
Matrix whitening(const Hankel& hankel, const Kernel& kernel, const std::vector<Index>& landmarks,
                 Executor& executor) {
  const Index count = landmarks.size();
  Matrix gram(count, count);
  executor.for_each(count, [&](Index i, Index) {
    gram.col(i) = kernel_block(hankel, kernel, landmarks, {landmarks[i], 1}, executor).transpose();
  });
  const Eigenpairs all = symmetric_eigenpairs(gram);
  const Index rank = RankRule{count, 1}.choose(all.values, 0).rank;
  Matrix map = all.vectors.leftCols(rank);
  for (Index k = 0; k < rank; ++k) map.col(k) /= std::sqrt(all.values[k]);
  return map;
}

Dictionary on_landmarks(const Hankel& hankel, const Kernel& kernel, const Snapshots& snapshots,
                        Index wanted, const DictionarySettings& settings, Executor& executor) {
  const double trace = kernel_trace(hankel, kernel, snapshots);
  const std::vector<Index> landmarks = choose_landmarks(snapshots, wanted);
  const Matrix map = whitening(hankel, kernel, landmarks, executor);

  // The shares are fixed and summed in order, so the number of threads changes no digit.
  const Index pairs = snapshots.pairs();
  const Index count = std::min<Index>(16, (pairs + kBlockRows - 1) / kBlockRows);
  std::vector<Matrix> shares(count, Matrix::Zero(map.cols(), map.cols()));
  executor.for_each(count, [&](Index share, Index) {
    for (Index first = share * kBlockRows; first < pairs; first += count * kBlockRows) {
      const Span rows{snapshots.states.start + first, std::min(kBlockRows, pairs - first)};
      Matrix features = multiply(kernel_block(hankel, kernel, landmarks, rows, executor), map);
      features.array().colwise() *= snapshots.root_weights.segment(first, rows.length).array();
      shares[share] += cross_multiply(features, features, executor);
    }
  });
  for (Index share = 1; share < count; ++share) shares[0] += shares[share];

  // The rank rule sees the exact trace, so that it aims at the exact dictionary's rank.
  const Eigenpairs all = symmetric_eigenpairs(shares[0]);
  const auto [rank, met] = settings.rule.choose(all.values, trace);
  if (32.0 * rank * pairs > settings.memory_limit) throw Failure{Status::kMemory};
  Matrix coefficients = multiply(map, all.vectors.leftCols(rank));
  for (Index k = 0; k < rank; ++k) coefficients.col(k) /= std::sqrt(all.values[k]);
  Dictionary dictionary{
      kernel_expansion(hankel, kernel, landmarks, coefficients, snapshots.states, executor),
      all.values.head(rank).sum() / trace, coefficients, landmarks};
  // The landmarks may run out before the rank rule is met. That is no fault if nothing is left.
  dictionary.doubtful = !met && dictionary.energy < 1 - 1e-9;
  return dictionary;
}

}  // namespace

Matrix kernel_expansion(const Hankel& hankel, const Kernel& kernel,
                        const std::vector<Index>& centres, const Matrix& coefficients, Span states,
                        Executor& executor) {
  Matrix values(states.length, coefficients.cols());
  executor.for_each((states.length + kBlockRows - 1) / kBlockRows, [&](Index block, Index) {
    const Index first = block * kBlockRows;
    const Span rows{states.start + first, std::min(kBlockRows, states.length - first)};
    values.middleRows(first, rows.length) =
        multiply(kernel_block(hankel, kernel, centres, rows, executor), coefficients);
  });
  return values;
}

Dictionary nystrom_dictionary(const Hankel& hankel, const Kernel& kernel,
                              const Snapshots& snapshots, const DictionarySettings& settings,
                              Executor& executor) {
  const Index count = settings.landmarks;
  Dictionary dictionary = on_landmarks(hankel, kernel, snapshots, count, settings, executor);
  if (dictionary.doubtful || count >= snapshots.weighted) return dictionary;
  const Matrix& given = dictionary.on_states;
  // Exact rows show whether each function is right, but not whether a better one was missed, as
  // among near-equal eigenvalues or in a short burst. Other and more landmarks show that.
  const auto finer = [&] {
    return on_landmarks(hankel, kernel, snapshots, 2 * count + 50, settings, executor).on_states;
  };
  dictionary.doubtful =
      !passes_nystrom_check(hankel, kernel, snapshots, settings.rule, given, executor) ||
      !fit_alike(hankel, snapshots, given, finer(), executor);
  return dictionary;
}

}  // namespace reskmd
