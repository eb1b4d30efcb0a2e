// The exact restricted likelihood of a record, and its gradient, in time linear in the length.
#pragma once

#include <functional>
#include <memory>

#include "statespace/model.h"
#include "statespace/record.h"

namespace reskmd::statespace {

// The variance added to the mode where an input is unknown. The fluctuations have variance 1, so
// this all but restarts the filter from the next sample.
constexpr double kBlindVariance = 100;

// What a pass of the filter leaves behind.
struct Innovations {
  Column error;    // Of the prediction of each sample, over its standard deviation; else NaN.
  Column carried;  // The mode's share of that prediction, over the same.
  double slope_ratio = 0;  // The trend's last slope over its standard error.
};

class Likelihood {
 public:
  // `checkpoint` is called before each pass, and may throw to cancel the fit.
  explicit Likelihood(const Record& record, std::function<void()> checkpoint = {});
  ~Likelihood();

  // The log-likelihood. It is not finite where the parameters are beyond what doubles can hold.
  double operator()(const Model& model, const Parameters& values, Parameters& gradient);
  Innovations innovations(const Model& model, const Parameters& values);
  // The samples that would give the same errors of prediction, each times its element of `factors`.
  // They are right only up to the trend's unknown level and slope.
  void replay(const Model& model, const Parameters& values, const Column& factors, Column& samples);

  const Record& record() const { return record_; }
  Index passes() const { return passes_; }

 private:
  struct Tapes;
  const Record& record_;
  std::function<void()> checkpoint_;
  std::unique_ptr<Tapes> tapes_;
  Index passes_ = 0;
};

}  // namespace reskmd::statespace
