// ResKMD and the DMD modulus as indicators of the core.
#include "indicators/indicator.h"
#include "koopman/read_settings.h"
#include "koopman/rolling.h"

namespace reskmd {
namespace {

class KoopmanIndicator : public Indicator {
 public:
  explicit KoopmanIndicator(const Settings& settings)
      : settings_(read_edmd_settings(settings)), quantity_(settings.text("quantity")) {}

  void reset() override { calibration_.front() = {}; }

  void roll(const WindowedSeries& input, double* values, int* statuses,
            Executor& executor) override {
    const auto sink = [&](Index window, Status status, const Koopman* fit) {
      if (fit != nullptr) status = store_quantity(*fit, quantity_, status, values[window]);
      statuses[window] = static_cast<int>(status);
    };
    roll_koopman({input}, settings_, quantity_ == "mode_weighted", calibration_, sink, executor);
  }

 private:
  EdmdSettings settings_;
  std::string quantity_;
  std::vector<Calibration> calibration_ = std::vector<Calibration>(1);
};

const Registration<Indicator, KoopmanIndicator> registration("koopman");

}  // namespace
}  // namespace reskmd
