// The verdict's null: each channel's autoregression, driven by its own shocks in a new order.
#include "prepare/autoregression.h"
#include "surrogates/null.h"

namespace reskmd {
namespace {

class RedrawnShocks : public Null {
 public:
  explicit RedrawnShocks(const Settings&) {
    Settings phases;
    phases.set_text("name", "fourier");
    phases_ = Registry<Null>::make(phases);
  }

  void fit(const Series& fluctuations, const Settings& own, Executor& executor) override {
    presence_.read(fluctuations.data, fluctuations.length);
    models_.resize(fluctuations.channels);
    shocks_.reshape(fluctuations.length, fluctuations.channels);
    for (Index channel = 0; channel < fluctuations.channels; ++channel) {
      presence_.copy(fluctuations.channel(channel), values_);
      const double unit = std::max(as_array(values_).abs().maxCoeff(), 1e-300);
      as_array(values_) /= unit;
      models_[channel].fit(values_, presence_, affordable_order(presence_.count()), 2);
      models_[channel].whiten(values_, presence_, whitened_);
      auto shocks = as_array(whitened_);
      shocks = (shocks - shocks.sum() / presence_.count()) * as_array(presence_.weights) * unit;
      std::copy(whitened_.begin(), whitened_.end(), shocks_.channel(channel));
    }
    if (fluctuations.channels > 1) {
      phases_->fit({shocks_.values.data(), shocks_.length, shocks_.channels}, own, executor);
      return;
    }
    values_.clear();
    for (Index i = 0; i < presence_.length(); ++i) {
      if (presence_.has(i)) values_.push_back(whitened_[i]);
    }
  }

  void draw(Random& random, Samples& out) override {
    // Drawing rows would lose the lags between channels, which common random phases keep.
    if (out.channels > 1) {
      phases_->draw(random, out);
    } else {
      for (double& shock : out.values) shock = values_[random.below(size_of(values_))];
    }
    for (Index channel = 0; channel < out.channels; ++channel) {
      if (models_[channel].variance() > 0)
        models_[channel].colour(out.channel(channel), out.length);
    }
  }

 private:
  std::unique_ptr<Null> phases_;
  Presence presence_;
  std::vector<Autoregression> models_;
  Samples shocks_;
  Numbers values_, whitened_;
};

const Registration<Null, RedrawnShocks> registration("shocks");

}  // namespace
}  // namespace reskmd
