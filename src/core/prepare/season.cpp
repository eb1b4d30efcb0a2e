// detrend_season() and detrend_linear(): least squares on one slope and a cycle.
#include <algorithm>

#include "prepare/design.h"
#include "prepare/smoother.h"

namespace reskmd {
namespace {

class Season : public Smoother {
 public:
  // A period of 1 leaves the line alone, or without `sloped` the mean alone.
  explicit Season(const Settings& settings)
      : given_period_(settings.number("period", NAN)),
        harmonics_(settings.number("harmonics", NAN)),
        change_(static_cast<Index>(settings.number("change", 0))),
        sloped_(settings.number("sloped", 1) != 0) {}

 private:
  void lay_out(const Record& record) override {
    const double period = std::isnan(given_period_) ? record.period : given_period_;
    if (std::isnan(period)) {
      throw Problem{"argument",
                    "`detrend_season()` needs a `period`, as the series has no calendar or `ts` "
                    "frequency that gives one."};
    }
    // Two calendar years may be half a day short of twice 365.25.
    if (length() < std::floor(2 * period)) {
      throw Problem{"too_short", "A `period` of " + to_text(period) + " needs " +
                                     to_text(std::floor(2 * period)) +
                                     " samples, but the series has " + to_text(length()) + "."};
    }
    record.places(places_);
    by_phase_ = period == 1 || (period == std::floor(period) && record.times.empty() &&
                                std::isnan(harmonics_) && change_ == 0);
    if (by_phase_) {
      lay_out_phases(static_cast<Index>(period));
    } else {
      lay_out_waves(period);
    }
  }

  // A mean for each phase needs no matrix. `places_` becomes the slope's column.
  void lay_out_phases(Index period) {
    counts_.assign(period, 0);
    phases_.clear();
    for (const Index i : present()) {
      phases_.push_back(i % period);
      ++counts_[phases_.back()];
    }
    average_phases(places_.data());
    column_.assign(length(), 0);
    for (Index k = 0; sloped_ && k < size_of(phases_); ++k) {
      column_[present()[k]] = places_[present()[k]] - means_[phases_[k]];
    }
    spread_ = std::max(dot(column_.data(), column_.data(), length()), 1e-300);
  }

  void lay_out_waves(double period) {
    const double wanted = std::isnan(harmonics_) ? std::min(period / 2, 6.0) : harmonics_;
    const Index harmonics = static_cast<Index>(std::min(wanted, period / 2));
    const Index terms = 2 + 2 * harmonics * (change_ + 1);
    if (terms >= size_of(present()) || terms * length() > (Index{1} << 28)) {
      throw Problem{"too_short", "The season has " + to_text(terms) + " terms, too many for " +
                                     to_text(size_of(present())) +
                                     " samples. Lower `harmonics` or `change`."};
    }
    column_.assign(length(), 0);
    for (const Index i : present()) column_[i] = 1;
    design_.start(column_);
    for (Numbers* buffer : {&cosine_, &sine_, &envelope_}) buffer->resize(length());
    for (Index index = 0; index < 2; ++index) {
      fill_curve(places_, index, column_.data(), sine_.data());
      design_.add(column_.data());
    }
    for (Index degree = 0; degree <= change_; ++degree) {
      fill_curve(places_, degree, envelope_.data(), sine_.data());
      for (Index harmonic = 1; harmonic <= harmonics; ++harmonic) {
        executor().checkpoint();
        fill_wave(places_, 2 * kPi * harmonic / period, cosine_.data(), sine_.data());
        for (const Numbers* wave : {&cosine_, &sine_}) {
          for (Index i = 0; i < length(); ++i) column_[i] = envelope_[i] * (*wave)[i];
          design_.add(column_.data());
        }
      }
    }
  }

  void smooth(const double* x, double* trend) override {
    if (by_phase_) {
      average_phases(x);
      const double slope = dot(column_.data(), x, length()) / spread_;
      for (Index k = 0; k < size_of(phases_); ++k) {
        trend[present()[k]] = means_[phases_[k]] + slope * column_[present()[k]];
      }
      return;
    }
    column_.assign(x, x + length());
    design_.remove_from(column_.data());
    for (const Index i : present()) trend[i] = x[i] - column_[i];
  }

  // The second pass takes up the rounding error of the first.
  void average_phases(const double* x) {
    means_.assign(counts_.size(), 0);
    for (int pass = 0; pass < 2; ++pass) {
      sums_.assign(counts_.size(), 0);
      for (Index k = 0; k < size_of(phases_); ++k) {
        sums_[phases_[k]] += x[present()[k]] - means_[phases_[k]];
      }
      for (Index k = 0; k < size_of(counts_); ++k)
        means_[k] += sums_[k] / std::max(counts_[k], 1.0);
    }
  }

  double given_period_, harmonics_;
  Index change_;
  bool sloped_;
  bool by_phase_ = true;
  double spread_ = 1;
  std::vector<Index> phases_;
  Numbers places_, counts_, means_, sums_, column_, cosine_, sine_, envelope_;
  Design design_;
};

const Registration<Step, Season> registration("season");

}  // namespace
}  // namespace reskmd
