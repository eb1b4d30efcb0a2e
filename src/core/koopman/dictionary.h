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
  // On request: function k is the sum over i of coefficients(i, k) kernel(., centres[i]), or
  // without centres the inner product with column k.
  Matrix coefficients;
  std::vector<Index> centres;
  bool doubtful = false;  // An approximation that failed its check.
};

enum class Route { kLinear, kStored, kStreamed, kNystrom };

Route choose_route(const Kernel& kernel, const DelayLayout& layout, Index states,
                   const DictionarySettings& settings);

// Fits a run of windows in order, sharing Gram entries between them. One builder serves one thread.
class DictionaryBuilder {
 public:
  DictionaryBuilder(const DictionarySettings& settings, Executor& executor)
      : settings_(settings), rank_(settings.rule.rank), executor_(executor) {}

  // So many `windows` are to come, of at most `width` states, and with one route.
  // A `rank` above 0 overrides that of the settings.
  void restart(const Hankel& hankel, const Kernel& kernel, Index rank, Index width, Index windows);
  Dictionary build(const Snapshots& snapshots, bool coefficients);

 private:
  Dictionary from_gram(Gram&& gram, const Snapshots& snapshots, bool coefficients);

  DictionarySettings settings_;
  Index rank_;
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
