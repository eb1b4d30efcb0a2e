// detrend_loess(): the surface of stats::loess() for one predictor (Cleveland and Grosse 1991).
//
// Local fits give a value and a slope at a few vertices, and cubics join them. Both are weighted
// sums of the samples, so the weights are worked out once.
#include <algorithm>

#include "prepare/smoother.h"

namespace reskmd {
namespace {

// loess.control()'s `cell`: a cell is split while it holds more than this share of a local fit.
constexpr double kCell = 0.2;
constexpr Index kMostStoredWeights = 1 << 24;

class Loess : public Smoother {
 public:
  explicit Loess(const Settings& settings)
      : given_span_(settings.number("span")), degree_(settings.count("degree")) {}

 private:
  struct Vertex {
    double place;
    Index first = 0;  // Of its neighbours, among the present samples.
    double value = 0, slope = 0;
  };

  void lay_out(const Record&) override {
    const Index n = size_of(present());
    span_ = given_span_ < 1 ? given_span_ : given_span_ / n;
    if (std::min(span_, 1.0) * n < degree_ + 4) {
      throw Problem{"too_short", "A `span` of " + to_text(given_span_) + " covers fewer than " +
                                     to_text(degree_ + 4) + " of the " + to_text(n) + " samples."};
    }
    neighbours_ = static_cast<Index>(std::min<double>(n, std::floor(n * span_ + 1e-5)));
    // Interpolating between fits is loess's default, but fails on spans of a few samples.
    direct_ = span_ < 0.02 || span_ * n < 12;
    vertices_.clear();
    if (direct_) {
      for (const Index i : present()) vertices_.push_back({static_cast<double>(i)});
    } else {
      split_cells();
    }
    Index first = 0;
    for (Vertex& vertex : vertices_) {
      while (first + neighbours_ < n &&
             place(first + neighbours_) - vertex.place < vertex.place - place(first)) {
        ++first;
      }
      vertex.first = first;
    }
    stored_ = 2 * neighbours_ * size_of(vertices_) <= kMostStoredWeights;
    weights_.resize(2 * neighbours_ * (stored_ ? vertices_.size() : 1));
    for (Index v = 0; stored_ && v < size_of(vertices_); ++v) weigh(vertices_[v], weights_of(v));
  }

  // The k-d tree: cells are halved at their median sample, breadth first, while there is room.
  void split_cells() {
    const Index n = size_of(present()), room = std::max<Index>(200, n);
    const double most = std::floor(n * (span_ * kCell));
    const double margin = 0.005 * (place(n - 1) - place(0));
    vertices_ = {{place(0) - margin}, {place(n - 1) + margin}};
    cells_ = {{0, n}};
    for (Index next = 0; next < size_of(cells_); ++next) {
      const Span cell = cells_[next];
      if (cell.length <= most || size_of(cells_) + 2 > room) continue;
      const Index lower = (cell.length + 1) / 2;
      vertices_.push_back({place(cell.start + lower - 1)});
      cells_.push_back({cell.start, lower});
      cells_.push_back({cell.start + lower, cell.length - lower});
    }
    std::sort(vertices_.begin(), vertices_.end(),
              [](const Vertex& a, const Vertex& b) { return a.place < b.place; });
  }

  // The weights of the value, then of the slope, from polynomials orthogonal under the tricube.
  void weigh(const Vertex& vertex, double* weights) {
    const Index count = neighbours_;
    const double reach =
        std::sqrt(std::max(1.0, span_)) * std::max(vertex.place - place(vertex.first),
                                                   place(vertex.first + count - 1) - vertex.place);
    offset_.resize(count);
    tricube_.resize(count);
    for (Index i = 0; i < count; ++i) {
      offset_[i] = (place(vertex.first + i) - vertex.place) / reach;
      const double near = 1 - std::abs(offset_[i]) * square(offset_[i]);
      tricube_[i] = near > 0 ? near * square(near) : 0;
    }
    std::fill_n(weights, 2 * count, 0);
    polynomial_.assign(count, 1);
    earlier_.assign(count, 0);
    double value = 1, slope = 0, earlier_value = 0, earlier_slope = 0, earlier_norm = 1;
    for (Index degree = 0; degree <= degree_; ++degree) {
      double norm = 0, centre = 0;
      for (Index i = 0; i < count; ++i) {
        norm += tricube_[i] * square(polynomial_[i]);
        centre += tricube_[i] * square(polynomial_[i]) * offset_[i];
      }
      centre /= norm;
      const double ratio = norm / earlier_norm;
      for (Index i = 0; i < count; ++i) {
        const double share = tricube_[i] * polynomial_[i] / norm;
        weights[i] += value * share;
        weights[count + i] += slope / reach * share;
        earlier_[i] = (offset_[i] - centre) * polynomial_[i] - ratio * earlier_[i];
      }
      polynomial_.swap(earlier_);
      earlier_slope = std::exchange(slope, value - centre * slope - ratio * earlier_slope);
      earlier_value = std::exchange(value, -centre * value - ratio * earlier_value);
      earlier_norm = norm;
    }
  }

  void smooth(const double* x, double* trend) override {
    const Index n = size_of(present());
    packed_.resize(n);
    for (Index i = 0; i < n; ++i) packed_[i] = x[present()[i]];
    for (Index v = 0; v < size_of(vertices_); ++v) {
      Vertex& vertex = vertices_[v];
      if (!stored_) {
        weigh(vertex, weights_of(v));
        executor().checkpoint();
      }
      vertex.value = dot(weights_of(v), &packed_[vertex.first], neighbours_);
      if (direct_) {
        trend[present()[v]] = vertex.value;
      } else {
        vertex.slope = dot(weights_of(v) + neighbours_, &packed_[vertex.first], neighbours_);
      }
    }
    if (!direct_) interpolate(trend);
  }

  void interpolate(double* trend) const {
    const Vertex* left = vertices_.data();
    for (const Index i : present()) {
      while (i > left[1].place) ++left;
      const Vertex* right = left + 1;
      const double width = right->place - left->place;
      const double u = (i - left->place) / width, v = 1 - u;
      trend[i] = v * v * ((1 + 2 * u) * left->value + u * width * left->slope) +
                 u * u * ((1 + 2 * v) * right->value - v * width * right->slope);
    }
  }

  double place(Index sample) const { return present()[sample]; }
  double* weights_of(Index vertex) { return &weights_[stored_ ? 2 * neighbours_ * vertex : 0]; }

  double given_span_;
  Index degree_;
  double span_ = 0;
  Index neighbours_ = 0;
  bool direct_ = false, stored_ = false;
  std::vector<Vertex> vertices_;
  std::vector<Span> cells_;
  Numbers weights_, packed_, offset_, tricube_, polynomial_, earlier_;
};

const Registration<Step, Loess> registration("loess");

}  // namespace
}  // namespace reskmd
