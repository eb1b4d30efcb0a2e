#include "koopman/distance.h"

#include <algorithm>
#include <random>

#include "koopman/gram_rows.h"

namespace reskmd {
namespace {

// Past this many states, a fixed sample of the pairs stands for all of them.
constexpr Index kMostStates = 2048;

std::vector<double> all_distances(const Hankel& hankel, Metric metric, Span states) {
  GramRows rows(hankel, {metric, Shape::kIdentity, 1, 1}, states.start, {0, states.length});
  std::vector<double> row(states.length);
  std::vector<double> distances;
  distances.reserve(states.length * (states.length - 1) / 2);
  bool gaps = false;
  for (Index i = 0; i < states.length; ++i) {
    rows.write_row(row.data() + i + 1);
    if (!hankel.complete(states.start + i)) {
      gaps = true;
    } else if (!gaps) {
      distances.insert(distances.end(), row.begin(), row.begin() + i);
    } else {
      for (Index j = 0; j < i; ++j) {
        if (hankel.complete(states.start + j)) distances.push_back(row[j]);
      }
    }
  }
  return distances;
}

std::vector<double> sampled_distances(const Hankel& hankel, Metric metric, Span states,
                                      Executor& executor) {
  constexpr Index kRuns = 8192;
  constexpr Index kRunLength = 32;
  std::vector<Index> complete;
  for (Index i = states.start; i < states.end(); ++i) {
    if (hankel.complete(i)) complete.push_back(i);
  }
  std::minstd_rand random;
  std::vector<double> distances;
  double run[kRunLength];
  for (Index draw = 0; draw < kRuns; ++draw) {
    executor.checkpoint();
    const Index i = complete[random() % complete.size()];
    const Index first = std::min(complete[random() % complete.size()], states.end() - kRunLength);
    simd().pair_sums(metric, hankel.layout(), hankel.state(i), hankel.state(first), kRunLength,
                     run);
    for (Index j = first; j < first + kRunLength; ++j) {
      if (j != i && hankel.complete(j)) distances.push_back(run[j - first]);
    }
  }
  return distances;
}

// A small sample brackets the median, so that only the values near it need to be ordered.
double median(std::vector<double>& values) {
  constexpr Index kSample = 512;
  constexpr Index kMargin = 40;  // 3.5 standard errors of the sample median's rank.
  const Index count = values.size();
  std::vector<double> close;
  Index below = 0;
  if (count > 8 * kSample) {
    std::minstd_rand random;
    std::vector<double> sample(kSample);
    for (double& value : sample) value = values[random() % count];
    std::sort(sample.begin(), sample.end());
    const double low = sample[kSample / 2 - kMargin];
    const double high = sample[kSample / 2 + kMargin];
    close.resize(count / 3 + 1);
    Index kept = 0;
    for (Index i = 0; i < count && kept <= count / 3; ++i) {
      close[kept] = values[i];
      kept += Index{values[i] <= high} - Index{values[i] < low};
      below += values[i] < low;
    }
    const bool holds = kept <= count / 3 && below < (count - 1) / 2 && below + kept > count / 2;
    close.resize(holds ? kept : 0);
  }
  std::vector<double>& pool = close.empty() ? values : close;
  const auto upper = pool.begin() + count / 2 - (close.empty() ? 0 : below);
  std::nth_element(pool.begin(), upper, pool.end());
  return count % 2 == 1 ? *upper : (*upper + *std::max_element(pool.begin(), upper)) / 2;
}

}  // namespace

double median_distance(const Hankel& hankel, Metric metric, Span states, Executor& executor) {
  std::vector<double> distances = states.length <= kMostStates
                                      ? all_distances(hankel, metric, states)
                                      : sampled_distances(hankel, metric, states, executor);
  if (distances.empty()) throw Failure{Status::kGaps};
  const double middle = median(distances);
  if (middle > 0) return middle;
  distances.erase(std::remove(distances.begin(), distances.end(), 0.0), distances.end());
  if (distances.empty()) throw Failure{Status::kConstant};
  return median(distances);
}

}  // namespace reskmd
