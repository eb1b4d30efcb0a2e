// detrend_auto(). The choices are made on the series, and each surrogate is fitted with the same
// terms, so that the test allows for what they take out by chance.
#include <numeric>

#include "prepare/cleaner.h"
#include "prepare/step.h"

namespace reskmd {
namespace {

// Numbers that the designs of all channels may hold. Beyond it each is laid out when needed.
constexpr Index kKeptDesigns = Index{1} << 23;

class Auto : public Step {
 public:
  // A `period` of NaN says that there is no cycle of any kind.
  explicit Auto(const Settings& settings)
      : period_named_(settings.has("period")),
        period_(settings.number("period", NAN)),
        keep_trend_(settings.flag("keep_trend")),
        keep_filled_(settings.flag("keep_filled")),
        skip_outliers_(settings.flag("skip_outliers")),
        show_mean_(settings.flag("show_mean")) {}

  void fit(Record& record, Executor& executor) override {
    Samples& samples = record.samples;
    record.places(cleaner_.model.places);
    cleaner_.model.step = record.times.empty() ? 1 : median_step(cleaner_.model.places);
    // A driver's effect must stay linear, and a change of spacing looks like a change of sensor.
    const bool free = record.drivers.channels == 0;
    const Searches searches{period_named_ ? period_ : record.period,
                            !period_named_ || !std::isnan(period_), free,
                            free && record.times.empty(), !keep_filled_};
    cleanings_.resize(samples.channels);
    designs_.resize(samples.channels);
    blanked_.clear();
    kept_ = 0;
    for (Index channel = 0, held = 0; channel < samples.channels; ++channel) {
      executor.checkpoint();
      cleaner_.clean(samples.channel(channel), searches, cleanings_[channel], executor);
      hand_back(samples, channel);
      held += cleaner_.model.design.size() * samples.length;
      if (channel == 0 || held <= kKeptDesigns) std::swap(designs_[kept_++], cleaner_.model.design);
    }
    for (Index driver = 0; driver < record.drivers.channels; ++driver) {
      prepare_driver(record.drivers.channel(driver));
    }
  }

  void restore(Samples& samples) override {
    for (Index channel = 0; channel < samples.channels; ++channel) {
      const Cleaning& cleaning = cleanings_[channel];
      Eigen::Map<Eigen::ArrayXd> x(samples.channel(channel), samples.length);
      x *= 1 / cleaning.unit;
      if (keep_trend_) x -= as_array(cleaning.trend);
      if (!cleaning.factors.empty()) x *= as_array(cleaning.factors);
      x += as_array(cleaning.mean);
      if (!cleaning.bend.is_straight())
        x = x.unaryExpr([&](double v) { return cleaning.bend.undo(v); });
      x = (x + cleaning.centre) * cleaning.unit;
    }
  }

  void repeat(Samples& samples) override {
    for (Index channel = 0; channel < samples.channels; ++channel) {
      const Cleaning& cleaning = cleanings_[channel];
      Eigen::Map<Eigen::ArrayXd> x(samples.channel(channel), samples.length);
      x = x * (1 / cleaning.unit) - cleaning.centre;
      if (!cleaning.bend.is_straight())
        x = x.unaryExpr([&](double v) { return cleaning.bend.apply(v); });
      // Where the mean was not fitted, the surrogate keeps its own fluctuation, or its gap.
      x -= as_array(cleaning.mean);
      unfitted_.clear();
      for (const Index gap : cleaning.presence.gaps) unfitted_.push_back(std::exchange(x[gap], 0));
      if (keep_trend_) {
        remove_all_but_trend(design_of(channel), x.data());
      } else {
        design_of(channel).remove_from(x.data());
      }
      for (Index k = 0; k < size_of(unfitted_); ++k) x[cleaning.presence.gaps[k]] = unfitted_[k];
      if (!cleaning.factors.empty()) x /= as_array(cleaning.factors);
      if (keep_trend_) x += as_array(cleaning.trend);
      x *= cleaning.unit;
    }
    for (const Index sample : blanked_) samples.values[sample] = NAN;
  }

  void describe(Report& report) const override {
    if (!report.detailed) return;
    Numbers table;
    for (Index channel = 0; channel < size_of(cleanings_); ++channel) {
      for (const Finding& found : cleanings_[channel].findings) {
        const double sample = found.sample < 0 ? NAN : found.sample + 1;
        table.insert(table.end(), {static_cast<double>(found.kind) + 1, channel + 1.0, sample,
                                   found.size, found.period});
      }
    }
    report.add("findings", table);
    if (!show_mean_) return;
    table.clear();
    for (const Cleaning& cleaning : cleanings_) {
      for (const double mean : cleaning.mean) {
        const double level = cleaning.bend.is_straight() ? mean : cleaning.bend.undo(mean);
        table.push_back((level + cleaning.centre) * cleaning.unit);
      }
    }
    report.add("mean", table);
  }

 private:
  double median_step(const Numbers& places) {
    values_.resize(places.size());
    std::adjacent_difference(places.begin(), places.end(), values_.begin());
    const auto middle = values_.begin() + values_.size() / 2;
    std::nth_element(values_.begin(), middle, values_.end());
    return *middle;
  }

  // A gap must be one in every channel, so with several the unwanted samples are filled instead.
  void hand_back(Samples& samples, Index channel) {
    const Cleaning& cleaning = cleanings_[channel];
    Remainder& left = cleaner_.model.left;
    const bool alone = samples.channels == 1, filled = !(alone && skip_outliers_);
    if (filled) fill_outliers(cleaner_.outliers, left.dynamics, left.fluctuations);
    if (keep_trend_) as_array(left.fluctuations) += as_array(cleaning.trend);
    double* x = samples.channel(channel);
    for (Index i = 0; i < samples.length; ++i) {
      if (std::isnan(x[i])) continue;
      x[i] = left.fluctuations[i] * cleaning.unit;
      if (!std::isfinite(x[i])) refuse_overflow();
    }
    for (const Finding& found : cleaning.findings) {
      if (found.kind == Kind::kOutlier && !filled) blanked_.push_back(found.sample);
      if (found.kind != Kind::kFilled || !alone) continue;
      for (Index k = 0; k < found.size; ++k) blanked_.push_back(found.sample + k);
    }
    for (const Index sample : blanked_) x[sample] = NAN;
  }

  MeanDesign& design_of(Index channel) {
    if (channel < kept_) return designs_[channel];
    const Cleaning& cleaning = cleanings_[channel];
    cleaner_.model.design.lay_out(cleaning.terms, cleaner_.model.places, cleaning.presence);
    return cleaner_.model.design;
  }

  void remove_all_but_trend(MeanDesign& design, double* x) {
    values_.assign(x, x + size_of(cleaner_.model.places));
    design.solve(values_, weights_);
    design.extract(
        weights_, [](auto& column) { return column.part != MeanDesign::Part::kCurve; }, values_);
    Eigen::Map<Eigen::ArrayXd>(x, size_of(values_)) -= as_array(values_);
  }

  // The same terms on both sides leave the relation between a series and its driver as it was.
  void prepare_driver(double* x) {
    MeanModel& model = cleaner_.model;
    model.presence.read(x, size_of(model.places));
    model.presence.fill_gaps(x, 0);
    model.design.lay_out(cleanings_[0].terms, model.places, model.presence);
    if (keep_trend_) {
      remove_all_but_trend(model.design, x);
    } else {
      model.design.remove_from(x);
    }
    model.presence.fill_gaps(x, NAN);
  }

  bool period_named_;
  double period_;
  bool keep_trend_, keep_filled_, skip_outliers_, show_mean_;
  Cleaner cleaner_;
  std::vector<Cleaning> cleanings_;
  std::vector<MeanDesign> designs_;
  Index kept_ = 0;
  std::vector<Index> blanked_;
  Numbers unfitted_, values_, weights_;
};

const Registration<Step, Auto> registration("auto");

}  // namespace
}  // namespace reskmd
