#include "koopman/whole_fit.h"

namespace reskmd {

WholeFit fit_whole(const Series& series, const std::optional<Series>& observables,
                   const EdmdSettings& settings, Executor& executor) {
  const WindowView view(series, {0, series.length}, settings, executor);
  DictionaryBuilder builder(settings.dictionary, executor);
  WholeFit fit;
  fit.response = view.response();
  Calibration& calibration = fit.calibration;
  EdmdSettings once = settings;
  once.steady_rank = false;
  calibrate(view, once, builder, executor, calibration);
  const Hankel hankel = settings.embed(view.series(), view.window(), calibration.scaling);
  fit.snapshots = settings.snapshots(hankel, view.window(), executor);

  std::optional<Hankel> own;
  if (observables) {
    const Span all{0, observables->length};
    calibration.scaling = common_scaling(*observables, all);
    own.emplace(*observables, all, calibration.scaling, 1, 1);
  }
  builder.restart(own ? *own : hankel, calibration.kernel, 0, fit.snapshots.states.length, 1);
  Dictionary& dictionary = fit.dictionary = builder.build(fit.snapshots, true);
  if (observables && !dictionary.centres.empty()) {
    // R knows the observables only as columns, so an expansion in their states becomes one in them.
    const Matrix columns = Matrix::Map(own->state(0), observables->length, observables->channels);
    const Matrix states = columns.topRows(fit.snapshots.pairs()).transpose();
    dictionary.coefficients = multiply(states, dictionary.coefficients, executor);
    dictionary.centres.clear();
  }
  if (settings.steady_rank) calibration.rank = dictionary.on_states.cols();
  fit.koopman = fit_koopman(hankel, fit.snapshots, dictionary.on_states, true, executor);
  if (fit.koopman.reduction.size() > 0) {
    dictionary.on_states = multiply(dictionary.on_states, fit.koopman.reduction, executor);
    dictionary.coefficients = multiply(dictionary.coefficients, fit.koopman.reduction, executor);
  }
  return fit;
}

}  // namespace reskmd
