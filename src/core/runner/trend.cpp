// The statistic of ews_test() and ews_sensitivity(): Kendall's tau of each indicator.
#include "base/vectors.h"
#include "indicators/kendall.h"
#include "runner/statistic.h"

namespace reskmd {
namespace {

class Trend : public Statistic {
 public:
  explicit Trend(const Settings&) {}

  Index size(Index indicators) const override { return indicators; }

  // `kept` is 1 for each window of each indicator that counts. Without it all do.
  void start(const Series&, const Settings& own, Executor&) override {
    kept_ = own.has("kept") ? &own.numbers("kept") : nullptr;
  }

  void evaluate(const Series&, const Curves& curves, double* out) override {
    counts_.clear();
    scratch_.resize(curves.windows);
    for (Index k = 0; k < curves.indicators; ++k) {
      present_.clear();
      for (Index i = 0; i < curves.windows; ++i) {
        const bool counts = kept_ == nullptr || kept_->at(k * curves.windows + i) != 0;
        if (counts && !std::isnan(curves.curve(k)[i])) present_.push_back(curves.curve(k)[i]);
      }
      counts_.push_back(present_.size());
      out[k] = kendall_tau(present_.data(), size_of(present_), scratch_.data());
    }
  }

  void describe(const Series&, Report& report) override { report.add("n_windows", counts_); }

 private:
  const Numbers* kept_ = nullptr;
  Numbers present_, scratch_, counts_;
};

const Registration<Statistic, Trend> registration("trend");

}  // namespace
}  // namespace reskmd
