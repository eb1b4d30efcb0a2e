#include "koopman/snapshots.h"

#include <algorithm>

#include "linalg/basis.h"

namespace reskmd {
namespace {

void count_weighted(Snapshots& snapshots) {
  snapshots.weighted = (snapshots.root_weights.array() > 0).count();
  if (snapshots.weighted < 2) throw Failure{Status::kGaps};
  snapshots.root_weights *= 1 / snapshots.root_weights.maxCoeff();
}

// Where each input lies for the first pair.
std::vector<const double*> input_columns(const Hankel& hankel, Index first_state) {
  const DelayLayout& layout = hankel.layout();
  std::vector<const double*> columns;
  for (Index k = layout.delay - 1; k >= 0; --k) {
    for (Index driver = 0; driver < hankel.drivers(); ++driver) {
      const double* sample = hankel.driver(first_state, driver) + k * layout.lag;
      columns.push_back(sample + 1);
      if (layout.lag > 1 || k == 0) columns.push_back(sample);
    }
  }
  return columns;
}

}  // namespace

Snapshots make_snapshots(const Hankel& hankel, Span states, Index shift, Vector root_weights) {
  if (hankel.has_gaps()) {
    for (Index i = 0; i < root_weights.size(); ++i) {
      const Index state = states.start + i;
      if (!hankel.complete(state) || !hankel.complete(state + shift)) root_weights[i] = 0;
    }
  }
  Snapshots snapshots{states, shift, std::move(root_weights), 0, {}};
  count_weighted(snapshots);
  return snapshots;
}

void add_inputs(const Hankel& hankel, bool constant, double memory_limit, Executor& executor,
                Snapshots& snapshots) {
  const std::vector<const double*> columns = input_columns(hankel, snapshots.states.start);
  const Index pairs = snapshots.pairs();
  Vector& weights = snapshots.root_weights;
  for (const double* column : columns) {
    for (Index i = 0; i < pairs; ++i) weights[i] = std::isnan(column[i]) ? 0 : weights[i];
  }
  count_weighted(snapshots);

  const Index capacity = std::min<Index>(columns.size() + 1, pairs);
  if (24.0 * pairs * capacity > memory_limit) throw Failure{Status::kMemory};
  Basis basis(pairs, capacity);
  basis.offer(weights);
  Index heaviest = 0;
  weights.maxCoeff(&heaviest);
  for (const double* column : columns) {
    executor.checkpoint();
    Vector input(pairs);
    for (Index i = 0; i < pairs; ++i) {
      input[i] = weights[i] > 0 ? weights[i] * (column[i] - column[heaviest]) : 0;
    }
    basis.offer(std::move(input));
  }
  if (snapshots.weighted - basis.size() < 2) throw Failure{Status::kDriven};
  snapshots.inputs = basis.vectors().rightCols(basis.size() - !constant);
}

}  // namespace reskmd
