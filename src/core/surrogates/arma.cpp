// The nulls "ar1" and "arma". R/surrogate-arma.R fits a model to each principal component of the
// series, and this draws from those.
#include <algorithm>

#include "surrogates/null.h"

namespace reskmd {
namespace {

class Arma : public Null {
 public:
  explicit Arma(const Settings&) {}

  void fit(const Series& fluctuations, const Settings& own, Executor&) override {
    const Settings& model = own.part("model");
    components_.clear();
    for (const Settings& part : model.parts("components")) {
      components_.push_back(
          {part.numbers("ar"), part.numbers("ma"), part.number("sd"), part.number("settling")});
    }
    mixing_ = model.numbers("mixing");
    df_ = model.number("df", INFINITY);
    if (size_of(mixing_) != size_of(components_) * fluctuations.channels) {
      throw std::invalid_argument("a null does not match its series");
    }
  }

  void draw(Random& random, Samples& out) override {
    std::fill(out.values.begin(), out.values.end(), 0);
    for (Index k = 0; k < size_of(components_); ++k) {
      const double* x = simulate(components_[k], out.length, random);
      for (Index channel = 0; channel < out.channels; ++channel) {
        const double weight = mixing_[k + channel * size_of(components_)];
        for (Index i = 0; i < out.length; ++i) out.channel(channel)[i] += weight * x[i];
      }
    }
  }

 private:
  struct Component {
    Numbers ar, ma;
    double sd;
    double settling;  // The samples that it takes to forget its start.
  };

  const double* simulate(const Component& model, Index length, Random& random) {
    const Index lead = static_cast<Index>(std::min(20.0 * length, model.settling));
    shocks_.resize(lead + length);
    path_.resize(lead + length);
    const double size = model.sd * std::sqrt(1 - 2 / df_);
    for (Index i = 0; i < lead + length; ++i) {
      double x = shocks_[i] = size * random.student(df_);
      for (Index k = 0; k < std::min(i, size_of(model.ma)); ++k)
        x += model.ma[k] * shocks_[i - 1 - k];
      for (Index k = 0; k < std::min(i, size_of(model.ar)); ++k)
        x += model.ar[k] * path_[i - 1 - k];
      path_[i] = x;
    }
    return path_.data() + lead;
  }

  std::vector<Component> components_;
  Numbers mixing_, shocks_, path_;
  double df_ = INFINITY;
};

const Registration<Null, Arma> registration("arma");

}  // namespace
}  // namespace reskmd
