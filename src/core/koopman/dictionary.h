// The dictionary of one window: functions of the state that are orthonormal on its snapshots.
#pragma once

#include "koopman/eigensolver.h"

namespace reskmd {

struct DictionarySettings {
  RankRule rule;
  Index landmarks;       // Above 0, a Nystrom dictionary on so many states.
  double memory_budget;  // Bytes of Gram matrix that one thread may store.
  double memory_limit;
  bool dense;  // Skips the iterative solver, so that tests reach its fallback.
};

struct Dictionary {
  Matrix on_states;  // A row for each state of the window, a column for each function.
  double energy;     // The share of the trace kept.
  // On request: function k is the sum over i of coefficients(i, k) kernel(., centres[i]), or for
  // the linear kernel the inner product with column k.
  Matrix coefficients;
  std::vector<Index> centres;
};

enum class Route { kLinear, kStored, kStreamed, kNystrom };

Route choose_route(const Kernel& kernel, Index states, const DictionarySettings& settings);

// Fits a run of windows in order, sharing Gram entries between them. One builder serves one thread.
class DictionaryBuilder {
 public:
  DictionaryBuilder(const DictionarySettings& settings, Executor& executor)
      : settings_(settings), executor_(executor) {}

  // The windows to come have at most `width` states, none before `first_state`, and one route.
  void restart(const Hankel& hankel, const Kernel& kernel, Index first_state, Index width);
  Dictionary build(const Snapshots& snapshots, bool coefficients);

 private:
  Dictionary from_gram(Gram&& gram, const Snapshots& snapshots, bool coefficients);

  DictionarySettings settings_;
  Executor& executor_;
  const Hankel* hankel_ = nullptr;
  Kernel kernel_{};
  Route route_ = Route::kLinear;
  BandRing ring_;
  Eigensolver solver_;
};

// The sums of `coefficients` times the kernel between `centres` and each of `states`.
Matrix kernel_expansion(const Hankel& hankel, const Kernel& kernel,
                        const std::vector<Index>& centres, const Matrix& coefficients, Span states,
                        Executor& executor);

// Nystrom's approximation, whose cost is linear in the window.
Dictionary nystrom_dictionary(const Hankel& hankel, const Kernel& kernel,
                              const Snapshots& snapshots, const DictionarySettings& settings,
                              Executor& executor);

}  // namespace reskmd
