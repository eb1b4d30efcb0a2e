// The statistic of ews_test() and ews_sensitivity(): Kendall's tau of each indicator.
#include "base/vectors.h"
#include "indicators/kendall.h"
#include "runner/statistic.h"

namespace reskmd {
namespace {

class Trend : public Statistic {
 public:
  // It gives every indicator's tau times each of the `signs` in turn: -1 tests for a fall.
  explicit Trend(const Settings& settings)
      : signs_(settings.has("signs") ? settings.numbers("signs") : Numbers{1}) {}

  Index size(Index indicators) const override { return indicators * size_of(signs_); }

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
      const double tau = kendall_tau(present_.data(), size_of(present_), scratch_.data());
      for (Index s = 0; s < size_of(signs_); ++s) out[s * curves.indicators + k] = signs_[s] * tau;
    }
  }

  void describe(const Series&, Report& report) override { report.add("n_windows", counts_); }

 private:
  const Numbers* kept_ = nullptr;
  Numbers signs_, present_, scratch_, counts_;
};

const Registration<Statistic, Trend> registration("trend");

}  // namespace
}  // namespace reskmd
