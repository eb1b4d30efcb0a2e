// The classical indicators. Their help pages in R/ind-*.R give the definitions.
#include <limits>
#include <map>

#include "indicators/indicator.h"
#include "indicators/running_moments.h"
#include "indicators/welch.h"

namespace reskmd {
namespace {

struct Options {
  bool local_trend;
  Index lag;
  Index segment;
  double low;
  double high;
};

using Formula = double (*)(const WindowData&, const Options&);

WindowData::Component varying(const WindowData& data) {
  if (data.unit() == 0) throw Failure{Status::kConstant};
  return data.leading();
}

// Sums of centred products between x at each of the `lags`, over the places where all are present.
Matrix lagged_products(const Vector& x, const std::vector<Index>& lags) {
  const Index width = lags.size();
  Matrix rows(x.size(), width);
  Index count = 0;
  for (Index i = lags.back(); i < x.size(); ++i) {
    for (Index k = 0; k < width; ++k) rows(count, k) = x[i - lags[k]];
    count += !rows.row(count).hasNaN();
  }
  if (count <= width) throw Failure{Status::kGaps};
  for (Index k = 0; k < width; ++k) {
    auto column = rows.col(k).head(count).array();
    if (column.maxCoeff() == column.minCoeff()) throw Failure{Status::kConstant};
    column -= column.mean();
  }
  return rows.topRows(count).transpose().lazyProduct(rows.topRows(count));
}

double variance(const WindowData& data, const Options&) {
  return data.leading().variance * data.unit() * data.unit();
}

double standard_deviation(const WindowData& data, const Options&) {
  return std::sqrt(data.leading().variance) * data.unit();
}

template <int kOrder>
double standard_moment(const WindowData& data, const Options&) {
  const WindowData::Component x = varying(data);
  double sum = 0;
  for (Index i = 0; i < x.values.size(); ++i) {
    const double value = x.values[i];
    if (!std::isnan(value)) sum += value * value * value * (kOrder == 4 ? value : 1);
  }
  const double count = data.count();
  return sum / count / std::pow(x.variance * (count - 1) / count, kOrder / 2.0);
}

double autocorrelation(const WindowData& data, const Options& options) {
  const Matrix sums = lagged_products(varying(data).values, {0, options.lag});
  return std::clamp(sums(0, 1) / std::sqrt(sums(0, 0) * sums(1, 1)), -1.0, 1.0);
}

double return_rate(const WindowData& data, const Options&) {
  const Matrix sums = lagged_products(varying(data).values, {0, 1});
  return 1 - sums(0, 1) / sums(1, 1);
}

// Cochrane and Orcutt's iteration on x' = a x + e, e' = r e + noise. Each half step is the same
// regression, with the roles of a and r exchanged.
double restoring_rate(const WindowData& data, const Options&) {
  const Matrix s = lagged_products(varying(data).values, {0, 1, 2});
  const auto regress = [&](double other) {
    const double spread = s(1, 1) - other * (2 * s(1, 2) - other * s(2, 2));
    const double cross = s(0, 1) - other * (s(0, 2) + s(1, 1) - other * s(1, 2));
    return spread > 1e-12 * s(1, 1) ? cross / spread : 0;
  };
  double slope = regress(0);
  for (int iteration = 0; iteration < 10000; ++iteration) {
    const double previous = slope;
    slope = regress(regress(slope));
    if (std::abs(slope - previous) < 1e-14) break;
  }
  return slope - 1;
}

double density_ratio(const WindowData& data, const Options& options) {
  const Vector power =
      welch_power(varying(data).values, options.segment, {options.low, options.high});
  return power[0] / power[1];
}

double peak_power(const WindowData& data, const Options& options) {
  std::vector<double> frequencies;
  for (Index k = 0; 2 * k <= options.segment; ++k) frequencies.push_back(1.0 * k / options.segment);
  return welch_power(data.leading().values, options.segment, frequencies).maxCoeff() * data.unit() *
         data.unit();
}

double variance_share(const WindowData& data, const Options&) {
  return varying(data).variance * (data.count() - 1) / data.residuals().squaredNorm();
}

double cross_correlation(const WindowData& data, const Options&) {
  // The squared norm of the sum of unit vectors is their count plus twice all inner products.
  const Matrix& x = data.residuals();
  Vector sum = Vector::Zero(x.rows());
  for (Index channel = 0; channel < x.cols(); ++channel) {
    const double largest = x.col(channel).cwiseAbs().maxCoeff();
    if (largest == 0) throw Failure{Status::kConstant};
    sum += (x.col(channel) / largest).normalized();
  }
  return (sum.squaredNorm() - x.cols()) / (x.cols() * (x.cols() - 1));
}

Formula find_formula(const std::string& name) {
  static const std::map<std::string, Formula> formulas = {{"variance", variance},
                                                          {"sd", standard_deviation},
                                                          {"skewness", standard_moment<3>},
                                                          {"kurtosis", standard_moment<4>},
                                                          {"autocorrelation", autocorrelation},
                                                          {"return_rate", return_rate},
                                                          {"restoring_rate", restoring_rate},
                                                          {"density_ratio", density_ratio},
                                                          {"peak_power", peak_power},
                                                          {"variance_share", variance_share},
                                                          {"cross_correlation", cross_correlation}};
  return formulas.at(name);
}

class Classical : public WindowIndicator {
 public:
  explicit Classical(const Settings& settings)
      : formula_(find_formula(settings.text("statistic"))),
        options_{settings.flag("local_trend"), settings.count("lag"), settings.count("segment"),
                 settings.number("low", 0), settings.number("high", 0)} {}

 private:
  void start() override {
    moments_.reset();
    if (series().channels == 1 && (formula_ == variance || formula_ == autocorrelation)) {
      moments_.emplace(series(), options_.local_trend, formula_ == variance ? 0 : options_.lag);
    }
  }

  double at(Span window) override {
    if (moments_) {
      if (const std::optional<double> value = moments_->at(window)) return *value;
    }
    return formula_(WindowData(series(), window, options_.local_trend), options_);
  }

  Formula formula_;
  Options options_;
  std::optional<RunningMoments> moments_;
};

// The mean is that of the series itself, as residuals have next to none.
class Variation : public WindowIndicator {
 public:
  explicit Variation(const Settings& settings) : local_trend_(settings.flag("local_trend")) {}

 private:
  double at(Span window) override {
    const WindowData data(series(), window, local_trend_);
    const WindowData::Component x = data.leading();
    const double spread = std::sqrt(x.variance) * data.unit();
    double mean = x.mean;
    if (series().levels != nullptr) {
      const Series original{series().levels, series().length, series().channels};
      const Vector means = WindowData(original, window, false).means();
      mean = series().channels > 1 ? means.dot(x.loadings) : means[0];
    }
    return std::abs(mean) > 1e-14 * spread ? spread / mean : NAN;
  }

  bool local_trend_;
};

const Registration<Indicator, Classical> classical("classical");
const Registration<Indicator, Variation> variation("cv");

}  // namespace
}  // namespace reskmd
