// The null "block": random stretches of the series, joined.
#include <algorithm>

#include "surrogates/null.h"

namespace reskmd {
namespace {

class Blocks : public Null {
 public:
  // Without `block` its length is chosen. With `rows`, only so many first samples are drawn from.
  explicit Blocks(const Settings& settings)
      : given_block_(settings.number("block", 0)), given_rows_(settings.number("rows", 0)) {}

  void fit(const Series& fluctuations, const Settings&, Executor&) override {
    bridge_and_centre(fluctuations, source_);
    rows_ = given_rows_ > 0 ? std::min(given_rows_, source_.length) : source_.length;
    block_ = given_block_ > 0 ? given_block_ : carlstein_length();
  }

  void draw(Random& random, Samples& out) override {
    for (Index i = 0, row = 0; i < out.length; ++i, ++row) {
      if (i % block_ == 0) row = random.below(rows_);
      if (row == rows_) row = 0;
      for (Index channel = 0; channel < out.channels; ++channel) {
        out.channel(channel)[i] = source_.channel(channel)[row];
      }
    }
  }

 private:
  // For an AR(1) with the memory of the most correlated channel.
  Index carlstein_length() const {
    double memory = 0;
    for (Index channel = 0; channel < source_.channels; ++channel) {
      const double* x = source_.channel(channel);
      double unit = 0, squares = 0, products = 0;
      for (Index i = 0; i < rows_; ++i) unit = std::max(unit, std::abs(x[i]));
      for (Index i = 0; unit > 0 && i < rows_; ++i) {
        squares += square(x[i] / unit);
        if (i > 0) products += x[i] / unit * (x[i - 1] / unit);
      }
      if (unit > 0) memory = std::max(memory, std::abs(products / squares));
    }
    const double rule = std::cbrt(rows_ * square(std::max(1.0, 2 * memory / (1 - square(memory)))));
    return static_cast<Index>(std::max(1.0, std::min<double>(std::round(rule), rows_ / 4)));
  }

  Index given_block_, given_rows_;
  Index block_ = 1, rows_ = 0;
  Samples source_;
};

const Registration<Null, Blocks> registration("block");

}  // namespace
}  // namespace reskmd
