// Which samples of a channel are there. Loops run on values that are 0 in the gaps, and need no
// test.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/vectors.h"
#include "linalg/matrix.h"

namespace reskmd {

inline Eigen::Map<Eigen::ArrayXd> as_array(Numbers& x) { return {x.data(), size_of(x)}; }
inline Eigen::Map<const Eigen::ArrayXd> as_array(const Numbers& x) {
  return {x.data(), size_of(x)};
}

struct Presence {
  Numbers weights;  // 1 for a sample, 0 for a gap.
  std::vector<Index> gaps;
  // At uneven times, the samples that come so long after the last that it says nothing of them.
  std::vector<Index> breaks;

  Index length() const { return size_of(weights); }
  Index count() const { return length() - size_of(gaps); }
  bool has(Index sample) const { return weights[sample] != 0; }
  // How many stretches of `lags` + 1 samples have no gap.
  Index unbroken(Index lags) const {
    Index stretches = 0, start = 0;
    for (const Index gap : gaps) {
      stretches += std::max<Index>(gap - start - lags, 0);
      start = gap + 1;
    }
    return stretches + std::max<Index>(length() - start - lags, 0);
  }

  void read(const double* x, Index length) {
    weights.resize(length);
    for (Index i = 0; i < length; ++i) weights[i] = !std::isnan(x[i]);
    list_gaps();
  }
  // To be called after `weights` change.
  void list_gaps() {
    gaps.clear();
    for (Index i = 0; i < length(); ++i) {
      if (!has(i)) gaps.push_back(i);
    }
  }
  void fill_gaps(double* x, double value) const {
    for (const Index gap : gaps) x[gap] = value;
  }
  void copy(const double* x, Numbers& out) const {
    out.assign(x, x + length());
    fill_gaps(out.data(), 0);
  }
};

}  // namespace reskmd
