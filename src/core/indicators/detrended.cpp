// Another indicator, on windows that are each prepared on their own, as a monitor's are.
#include <algorithm>

#include "indicators/indicator.h"
#include "prepare/step.h"

namespace reskmd {
namespace {

class Detrended : public Indicator {
 public:
  explicit Detrended(const Settings& settings)
      : preparation_(settings.parts("preparation")),
        indicator_(Registry<Indicator>::make(settings.part("indicator"))) {}

  void reset() override { indicator_->reset(); }

  void roll(const WindowedSeries& input, double* values, int* statuses,
            Executor& executor) override {
    for (Index i = 0; i < input.windows; ++i) {
      executor.checkpoint();
      const Series& whole = input.series;
      cut(whole.data, whole, whole.channels, input.window(i), record_.samples);
      cut(whole.drivers, whole, whole.driver_count, input.window(i), record_.drivers);
      record_.period = whole.period;
      try {
        preparation_.fit(record_, executor);
      } catch (const Problem&) {
        statuses[input.offset + i] = static_cast<int>(Status::kGaps);
        continue;
      }
      blank_undriven(record_.drivers, record_.samples);
      const int first = 1, last = static_cast<int>(record_.samples.length);
      cut(whole.data, whole, whole.channels, {input.window(i).end() - last, last}, levels_);
      Series window = record_.view();
      window.levels = levels_.values.data();
      indicator_->roll({window, &first, &last, 1, input.offset + i}, values, statuses, executor);
    }
  }

 private:
  static void cut(const double* from, const Series& whole, Index columns, Span window,
                  Samples& to) {
    to.reshape(window.length, columns);
    for (Index k = 0; k < columns; ++k) {
      std::copy_n(from + k * whole.length + window.start, window.length, to.channel(k));
    }
  }

  Preparation preparation_;
  std::unique_ptr<Indicator> indicator_;
  Record record_;
  Samples levels_;
};

const Registration<Indicator, Detrended> registration("detrended");

}  // namespace
}  // namespace reskmd
