#include "koopman/dictionary.h"

#include <numeric>

namespace reskmd {

Route choose_route(const Kernel& kernel, const DelayLayout& layout, Index states,
                   const DictionarySettings& settings) {
  const bool stored = 8.0 * states * (states + kPadding) <= settings.memory_budget;
  if (kernel.linear()) {
    // H H' has the eigenvalues of H' H, and for a field it is much the smaller.
    const bool wide = layout.channels >= kManyChannels && layout.channels * layout.delay > states;
    return wide && stored ? Route::kStored : Route::kLinear;
  }
  // An exact entry costs the same whatever the delay, and a landmark's does not. Up to this size
  // the exact dictionary takes at most a few times as long.
  const double affordable = 1000 + 0.25 * settings.landmarks * layout.delay;
  if (settings.landmarks > 0 && states > affordable) return Route::kNystrom;
  return stored ? Route::kStored : Route::kStreamed;
}

void DictionaryBuilder::restart(const Hankel& hankel, const Kernel& kernel, Index rank, Index width,
                                Index windows) {
  hankel_ = &hankel;
  kernel_ = kernel;
  settings_.rule.rank = rank > 0 ? rank : rank_;
  route_ = choose_route(kernel, hankel.layout(), width, settings_);
  solver_.forget();
  if (route_ != Route::kStored) return;
  const bool summarised = kernel.shape == Shape::kDecay && windows > 1 &&
                          settings_.rule.rank <= 1 &&
                          12.0 * width * (width + 3 * kPadding) <= settings_.memory_budget;
  ring_.restart(hankel, kernel, width, summarised);
}

Dictionary DictionaryBuilder::build(const Snapshots& snapshots, bool coefficients) {
  if (route_ == Route::kNystrom) {
    return nystrom_dictionary(*hankel_, kernel_, snapshots, settings_, executor_);
  }
  if (route_ == Route::kLinear) {
    return from_gram(LinearGram(*hankel_, kernel_, snapshots), snapshots, coefficients);
  }
  if (route_ == Route::kStreamed) {
    return from_gram(StreamedGram(*hankel_, kernel_, snapshots, executor_), snapshots,
                     coefficients);
  }
  ring_.move_to(snapshots.states, executor_);
  return from_gram(StoredGram(*hankel_, kernel_, snapshots, ring_), snapshots, coefficients);
}

Dictionary DictionaryBuilder::from_gram(Gram&& gram, const Snapshots& snapshots,
                                        bool coefficients) {
  const Eigensolver::Request request{settings_.rule, settings_.memory_limit, coefficients};
  GramEigenpairs found = settings_.dense ? Eigensolver::solve_dense(gram, request, executor_)
                                         : solver_.solve(gram, request, executor_);
  const bool linear = route_ == Route::kLinear;
  Dictionary dictionary{std::move(found.lifted), found.values.sum() / gram.trace(), {}, {}};
  for (Index k = 0; k < found.values.size(); ++k) {
    const double factor = 1 / (linear ? std::sqrt(found.values[k]) : found.values[k]);
    dictionary.on_states.col(k) *= factor;
    if (!coefficients) continue;
    found.vectors.col(k) *= factor;
    if (!linear) found.vectors.col(k).array() *= snapshots.root_weights.array();
  }
  if (coefficients) {
    dictionary.coefficients = std::move(found.vectors);
    dictionary.centres.resize(linear ? 0 : snapshots.pairs());
    std::iota(dictionary.centres.begin(), dictionary.centres.end(), snapshots.states.start);
  }
  return dictionary;
}

}  // namespace reskmd
