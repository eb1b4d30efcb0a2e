// The maximum autocorrelation factor: the mix of channels that changes least from step to step.
#include "indicators/components.h"
#include "indicators/indicator.h"
#include "indicators/window_data.h"

namespace reskmd {
namespace {

class Maf : public WindowIndicator {
 public:
  explicit Maf(const Settings& settings)
      : rank_(settings.count("rank")), local_trend_(settings.flag("local_trend")) {}

 private:
  double at(Span window) override {
    const WindowData data(series(), window, local_trend_);
    if (data.unit() == 0) throw Failure{Status::kConstant};
    const Matrix factors = whitened(data.residuals(), rank_, executor());
    Matrix steps(factors.cols(), window.length - 1);
    Index pairs = 0;
    for (Index i = 1; i < window.length; ++i) {
      if (series().missing(window.start + i) || series().missing(window.start + i - 1)) continue;
      steps.col(pairs++) = (factors.row(i) - factors.row(i - 1)).transpose();
    }
    if (pairs < 2 * factors.cols() + 1) throw Failure{Status::kGaps};
    const auto taken = steps.leftCols(pairs);
    const double least = symmetric_eigenpairs(multiply(taken, taken.transpose())).values.minCoeff();
    // A step's mean square is 2 (1 - autocorrelation) times the variance, 1 / (count - 1).
    return std::max(-1.0, 1 - least / pairs * (data.count() - 1) / 2);
  }

  Index rank_;
  bool local_trend_;
};

const Registration<Indicator, Maf> registration("maf");

}  // namespace
}  // namespace reskmd
