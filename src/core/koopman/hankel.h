// The delay vectors ("states") of a stretch of a series. The Hankel matrix is never formed: state
// i is read from the samples that start at i.
#pragma once

#include <vector>

#include "base/series.h"

namespace reskmd {

// Each channel becomes (x - centre) / scale. A scale of 0 is not known yet, and counts as 1.
struct Scaling {
  std::vector<double> centre;
  std::vector<double> scale;
};

class Hankel {
 public:
  Hankel(const Series& series, Span span, const Scaling& scaling, Index delay, Index lag);

  const DelayLayout& layout() const { return layout_; }
  const double* state(Index index) const { return samples_.data() + index; }
  bool has_gaps() const { return !gaps_.empty(); }
  // False if the state touches a missing sample.
  bool complete(Index index) const { return gaps_.empty() || gaps_[index] == 0; }
  // The states that lie wholly within a window of the series.
  Span states(Span window) const { return {window.start - origin_, window.length - reach()}; }
  // The unscaled value of a state's newest sample.
  double newest(Index index, Index channel) const {
    return series_.channel(channel)[origin_ + index + reach()];
  }
  Index drivers() const { return series_.driver_count; }
  // A driver from the oldest sample of a state on.
  const double* driver(Index index, Index which) const {
    return series_.driver(which) + origin_ + index;
  }

 private:
  Index reach() const { return (layout_.delay - 1) * layout_.lag; }
  void count_gaps(Span span);

  Series series_;
  Index origin_;
  DelayLayout layout_;
  std::vector<double> samples_;
  std::vector<Index> gaps_;
};

}  // namespace reskmd
