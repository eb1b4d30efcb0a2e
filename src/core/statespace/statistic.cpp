// The statistic "recovery": the signed root of the likelihood ratio for a rate that falls.
// R/recovery-job.R describes its settings and its report.
#include "runner/statistic.h"

#include <utility>

#include "statespace/choose.h"
#include "statespace/recovery.h"
#include "statespace/tipping.h"

namespace reskmd::statespace {
namespace {

class FallingRate : public Statistic {
 public:
  explicit FallingRate(const Settings& settings) : settings_(settings), wishes_(settings) {}

  void start(const Series& series, const Settings&, Executor& executor) override {
    record_ = make_record(series);
    likelihood_.emplace(record_, [&executor] { executor.checkpoint(); });
    chosen_ = choose_model(*likelihood_, wishes_);
    changing_ = fit_straight(*likelihood_, chosen_);
    steady_ = fit_steady(*likelihood_, changing_);
    burstiness_ = burstiness(*likelihood_, changing_);
    score_ = falling_score(changing_, steady_, burstiness_);
    observed_ = false;
    information_.reset();
  }

  void evaluate(const Series& series, const Curves&, double* out) override {
    *out = std::exchange(observed_, true) ? score_surrogate(series) : score_;
  }

  void describe(const Series&, Report& report) override {
    const Changes changes = summarise(chosen_);
    report.add("score", score_);
    report.add("converged", 1);
    report.add("rate_change", changes.rate);
    report.add("noise_change", changes.noise);
    report.add("variance_change", changes.variance);
    report.add("modulus", changes.modulus);
    report.add("angle", changes.angle);
    report.add("step", record_.step);
    report.add("mode", static_cast<int>(changing_.model.mode));
    report.add("trend", static_cast<int>(changing_.model.trend));
    report.add("observation_noise", changing_.model.observation_noise);
    report.add("samples", record_.present);
    describe_inputs(report);
    if (settings_.flag("course") && report.detailed) describe_course(report);
    if (settings_.has("law")) describe_date(report);
    report.add("passes", likelihood_->passes());
  }

 private:
  // A surrogate is fitted by the series' model, from the parameters that it was drawn with.
  double score_surrogate(const Series& series) {
    if (!information_) {
      Fit centre = changing_;
      centre.values = steady_.values;
      information_ = measure_information(*likelihood_, centre);
    }
    read_values(series, record_);
    Fit steady = steady_, changing = changing_;
    maximise(*likelihood_, steady, *information_, kRough);
    changing.values = steady.values;
    maximise(*likelihood_, changing, *information_, kRough);
    if (!steady.converged || !changing.converged) return NAN;
    return falling_score(changing, steady, burstiness(*likelihood_, changing));
  }

  void describe_inputs(Report& report) const {
    Column drivers, lags;
    for (const Input& input : record_.inputs) {
      if (input.first_gain == 0) continue;
      drivers.push_back(input.driver + 1);
      lags.push_back(input.lag);
    }
    report.add("drivers", drivers);
    report.add("lags", lags);
  }

  void describe_course(Report& report) {
    const RateCurve curve = trace_rate(*likelihood_, chosen_, burstiness_);
    report.add("log_rate", curve.log_rate);
    report.add("log_rate_error", curve.error);
  }

  void describe_date(Report& report) {
    const Tipping found = profile_tipping(*likelihood_, changing_, score_, settings_.number("law"),
                                          settings_.number("quantile"));
    report.add("noise_drifts", found.noise_drifts);
    report.add("date_score", found.score);
    report.add("middle", {found.best.middle, found.earliest.middle, found.latest.middle});
    report.add("tilt", {found.best.tilt, found.earliest.tilt, found.latest.tilt});
  }

  const Settings settings_;
  const Wishes wishes_;
  Record record_;
  std::optional<Likelihood> likelihood_;
  Fit chosen_, changing_, steady_;
  std::optional<Table> information_;
  double burstiness_ = 1, score_ = NAN;
  bool observed_ = false;
};

const Registration<Statistic, FallingRate> registration("recovery");

}  // namespace
}  // namespace reskmd::statespace
