// Statistics of each layer of a field, averaged over a window's layers.
#include <algorithm>

#include "indicators/indicator.h"
#include "indicators/window_data.h"

namespace reskmd {
namespace {

// Consecutive layers of a field. A cell's values are adjacent, so every loop runs through time.
struct Layers {
  const double* data;
  Index count;
  Index cells;
  Index stride;

  Eigen::Map<const Eigen::ArrayXd> cell(Index index) const {
    return {data + index * stride, count};
  }
};

class LayerStatistic : public WindowIndicator {
 public:
  explicit LayerStatistic(const Settings& settings) : anomalies_(settings.flag("anomalies")) {}

 protected:
  // A number for each layer, or NaN. `mean` and `squares` are its mean and its sum of squared
  // deviations, and the layers are in the given `unit`.
  virtual Eigen::ArrayXd measure(const Layers& layers, const Eigen::ArrayXd& mean,
                                 const Eigen::ArrayXd& squares, double unit) const = 0;

 private:
  void start() override {
    values_.resize(series().length);
    known_ = 0;
  }

  double at(Span window) override {
    if (anomalies_) {
      const WindowData data(series(), window, true);
      record({data.residuals().data(), window.length, series().channels, window.length},
             window.start, data.unit());
    } else if (window.end() > known_) {
      // Windows overlap, and each layer is measured once.
      const Index first = std::max(known_, window.start);
      record({series().data + first, window.end() - first, series().channels, series().length},
             first, 1);
      known_ = window.end();
    }
    double sum = 0;
    Index present = 0, defined = 0;
    for (Index i = window.start; i < window.end(); ++i) {
      if (series().missing(i)) continue;
      ++present;
      if (std::isnan(values_[i])) continue;
      ++defined;
      sum += values_[i];
    }
    if (defined == 0) throw Failure{present == 0 ? Status::kGaps : Status::kConstant};
    return sum / defined;
  }

  void record(const Layers& layers, Index first, double unit) {
    // Counting from the first cell makes the mean of a flat layer exact.
    Eigen::ArrayXd mean = Eigen::ArrayXd::Zero(layers.count), squares = mean;
    for (Index k = 1; k < layers.cells; ++k) mean += layers.cell(k) - layers.cell(0);
    mean = layers.cell(0) + mean / layers.cells;
    for (Index k = 0; k < layers.cells; ++k) squares += (layers.cell(k) - mean).square();
    values_.segment(first, layers.count) = measure(layers, mean, squares, unit);
  }

  bool anomalies_;
  Eigen::ArrayXd values_;
  Index known_ = 0;
};

class SpatialVariance : public LayerStatistic {
 public:
  using LayerStatistic::LayerStatistic;

 private:
  Eigen::ArrayXd measure(const Layers& layers, const Eigen::ArrayXd&, const Eigen::ArrayXd& squares,
                         double unit) const override {
    return squares / (layers.cells - 1) * unit * unit;
  }
};

class Moran : public LayerStatistic {
 public:
  explicit Moran(const Settings& settings)
      : LayerStatistic(settings), from_(settings.numbers("from")), to_(settings.numbers("to")) {}

 private:
  Eigen::ArrayXd measure(const Layers& layers, const Eigen::ArrayXd& mean,
                         const Eigen::ArrayXd& squares, double) const override {
    Eigen::ArrayXd products = Eigen::ArrayXd::Zero(layers.count);
    for (std::size_t pair = 0; pair < from_.size(); ++pair) {
      const Index a = from_[pair] - 1, b = to_.at(pair) - 1;
      if (std::min(a, b) < 0 || std::max(a, b) >= layers.cells) {
        throw std::invalid_argument("a neighbour lies outside the grid");
      }
      products += (layers.cell(a) - mean) * (layers.cell(b) - mean);
    }
    return products / squares * (1.0 * layers.cells / from_.size());
  }

  // The channels of each pair of neighbours, counted from 1.
  std::vector<double> from_;
  std::vector<double> to_;
};

const Registration<Indicator, SpatialVariance> spatial_variance("spatial_variance");
const Registration<Indicator, Moran> moran("moran");

}  // namespace
}  // namespace reskmd
