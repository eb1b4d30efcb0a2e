#include "runner/road.h"

#include <algorithm>

namespace reskmd {

Road::Road(const Job& job, Executor& executor)
    : job_(job),
      executor_(executor),
      preparation_(job.parts.parts("preparation")),
      kept_(job.parts.parts("kept")),
      statistic_(Registry<Statistic>::make(job.parts.part("statistic"))) {
  for (const Settings& indicator : job.parts.parts("indicators")) {
    const bool foreign = indicator.text("name") == "foreign";
    indicators_.push_back(foreign ? nullptr : Registry<Indicator>::make(indicator));
  }
  if (job.parts.has("null")) null_ = Registry<Null>::make(job.parts.part("null"));
}

void Road::observe(const Input& input, double* out) {
  input_ = &input;
  null_fitted_ = false;
  const WindowedSeries& windowed = input.windowed;
  prepared_.assign(windowed.series);
  preparation_.fit(prepared_, executor_);
  if (windowed.windows > 0 &&
      (windowed.first[0] < 1 || windowed.last[windowed.windows - 1] > prepared_.samples.length)) {
    throw std::invalid_argument("a window lies outside its series");
  }
  roll(prepared_.samples, windowed.series, -1);
  statistic_->start(view_, *input.own, executor_);
  statistic_->evaluate(view_, curves(), out);
}

void Road::describe(Report& report) {
  if (!indicators_.empty()) {
    int seen = 0;
    for (const int status : statuses_) seen |= 1 << status;
    report.add("statuses", seen);
  }
  preparation_.describe(report);
  statistic_->describe(view_, report);
}

void Road::fit_null() {
  if (!null_) throw std::invalid_argument("surrogates need a null");
  fluctuations_ = prepared_;
  kept_.fit(fluctuations_, executor_);
  null_->fit(fluctuations_.view(), *input_->own, executor_);
  const Series& series = input_->windowed.series;
  gaps_.clear();
  for (Index i = 0; i < series.length * series.channels; ++i) {
    if (std::isnan(series.data[i])) gaps_.push_back(i);
  }
  null_fitted_ = true;
}

void Road::draw(Index surrogate, double* out) {
  if (!null_fitted_) fit_null();
  executor_.checkpoint();
  Random random(stream_key(job_.seed, input_->id, surrogate));
  raw_.reshape(fluctuations_.samples.length, fluctuations_.samples.channels);
  null_->draw(random, raw_);
  kept_.restore(raw_);
  preparation_.restore(raw_);
  for (const Index gap : gaps_) raw_.values[gap] = NAN;

  drawn_ = raw_;
  try {
    preparation_.repeat(drawn_);
  } catch (const Problem&) {
    std::fill_n(out, size(), NAN);
    return;
  }
  roll(drawn_, {raw_.values.data(), raw_.length, raw_.channels}, surrogate);
  statistic_->evaluate(view_, curves(), out);
}

void Road::roll(const Samples& prepared, const Series& raw, Index surrogate) {
  view_ = prepared_.around(prepared);
  if (indicators_.empty()) return;

  WindowedSeries windowed = input_->windowed;
  windowed.series = view_;
  if (prepared.length == raw.length) {
    windowed.series.levels = preparation_.empty() ? nullptr : raw.data;
  } else {
    levels_.reshape(prepared.length, prepared.channels);
    for (Index k = 0; k < raw.channels; ++k) {
      std::copy_n(raw.channel(k + 1) - prepared.length, prepared.length, levels_.channel(k));
    }
    windowed.series.levels = levels_.values.data();
  }
  if (view_.driver_count > 0) {
    blanked_ = prepared;
    blank_undriven(prepared_.drivers, blanked_);
    windowed.series.data = blanked_.values.data();
  }

  values_.assign(windowed.windows * indicators_.size(), NAN);
  statuses_.assign(values_.size(), 0);
  for (Index k = 0; k < size_of(indicators_); ++k) {
    windowed.offset = k * windowed.windows;
    if (indicators_[k]) {
      indicators_[k]->reset();
      indicators_[k]->roll(windowed, values_.data(), statuses_.data(), executor_);
    } else {
      job_.foreign(k, windowed, stream_key(~job_.seed, input_->id, surrogate), values_.data(),
                   statuses_.data());
    }
  }
}

}  // namespace reskmd
