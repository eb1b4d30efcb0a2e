// A transformation for values whose spread follows their level, such as counts and concentrations.
#pragma once

#include "prepare/mean_model.h"

namespace reskmd {

// A logarithm that starts at `origin`, and goes on as a straight line on the other side of it, so
// that it exists for every value. It bends the more, the smaller `width` is; a negative one turns
// it round, for values that are squeezed against a ceiling. Neither units nor offsets matter.
struct Bend {
  double origin = 0;
  double width = INFINITY;

  bool is_straight() const { return std::isinf(width); }
  double apply(double value) const {
    const double far_out = (value - origin) / width;
    return width * (far_out > 0 ? std::log1p(far_out) : far_out);
  }
  double slope(double value) const { return 1 / (1 + std::max((value - origin) / width, 0.0)); }
  double undo(double bent) const {
    const double far_out = bent / width;
    return origin + width * (far_out > 0 ? std::expm1(std::min(far_out, 300.0)) : far_out);
  }
};

class SkewFinder {
 public:
  // Straight, unless the shocks of a fitted model grow or shrink with the level.
  Bend find(MeanModel& model);

 private:
  double dependence(const Numbers& values, const Numbers& shocks, MeanModel& model);

  Numbers sorted_, bent_, levels_, sizes_;
  Remainder trial_;
};

}  // namespace reskmd
