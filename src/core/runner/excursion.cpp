// The statistic of ews_alarm(): how far an indicator strays from its own baseline. An excursion is
// the extreme over the horizon, less the baseline's mean, over the baseline's standard deviation.
// Its distribution hardly depends on the null's parameters, so their error costs little.
#include <algorithm>

#include "base/vectors.h"
#include "runner/statistic.h"

namespace reskmd {
namespace {

class Excursion : public Statistic {
 public:
  // The first `baseline` windows are the baseline. Each limit has an `indicator`, counted from 1,
  // and a `sign`; it is `bounded` if its values cannot pass 1, and then goes by Fisher's z.
  explicit Excursion(const Settings& settings)
      : baseline_(settings.count("baseline")),
        indicators_(settings.numbers("indicator")),
        signs_(settings.numbers("sign")),
        bounded_(settings.numbers("bounded")) {}

  Index size(Index) const override { return size_of(signs_); }

  void evaluate(const Series&, const Curves& curves, double* out) override {
    for (Index limit = 0; limit < size_of(signs_); ++limit) {
      const double* curve = curves.curve(static_cast<Index>(indicators_[limit]) - 1);
      usual_.clear();
      // An undefined window raises no alarm.
      double extreme = -INFINITY;
      for (Index i = 0; i < curves.windows; ++i) {
        if (std::isnan(curve[i])) continue;
        const double value =
            signs_[limit] * (bounded_[limit] != 0
                                 ? std::atanh(std::clamp(curve[i], -kNearOne, kNearOne))
                                 : curve[i]);
        if (i < baseline_) {
          usual_.push_back(value);
        } else {
          extreme = std::max(extreme, value);
        }
      }
      out[limit] = standardise(extreme);
    }
  }

 private:
  static constexpr double kNearOne = 1 - 1e-15;

  double standardise(double extreme) const {
    double mean = 0, unit = 0, squares = 0;
    for (const double value : usual_) {
      mean += value / usual_.size();
      unit = std::max(unit, std::abs(value));
    }
    for (const double value : usual_) squares += square((value - mean) / unit);
    return squares > 0 ? (extreme - mean) / unit / std::sqrt(squares / (usual_.size() - 1)) : NAN;
  }

  Index baseline_;
  Numbers indicators_, signs_, bounded_, usual_;
};

const Registration<Statistic, Excursion> registration("excursion");

}  // namespace
}  // namespace reskmd
