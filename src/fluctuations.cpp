// The memory and the noise of windows, for R: each alone, or all that `ews_assess()` needs.
#include "core/indicators/fluctuations.h"

#include <Rcpp.h>

#include "batch.h"

using reskmd::Fluctuations;
using reskmd::Index;

// A column a window: the logarithms of its variance, noise and memory, then its autocorrelations at
// lags 0 to `lags`. The column of a window that is constant or too gappy is NA.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_roll_fluctuations(Rcpp::List batch, int lags, int order,
                                          Rcpp::List control) {
  const std::vector<reskmd::WindowedSeries> views = as_batch(batch);
  const Index rows = lags + 4;
  Rcpp::NumericMatrix result(rows, count_windows(views));
  result.fill(NA_REAL);
  double* const columns = result.begin();
  run_job(control, [&](reskmd::Executor& executor) {
    executor.for_each(views.size(), [&](Index task, Index) {
      const reskmd::WindowedSeries& input = views[task];
      for (Index i = 0; i < input.windows; ++i) {
        executor.checkpoint();
        try {
          const Fluctuations window(input.series, input.window(i), true);
          const double noise = window.log_noise(order);
          const reskmd::Vector correlations = window.autocorrelations(lags);
          reskmd::Vector::Map(columns + (input.offset + i) * rows, rows) << window.log_variance(),
              noise, std::log(reskmd::memory_time(correlations)), correlations;
        } catch (const reskmd::Failure&) {
          continue;
        }
      }
    });
  });
  return result;
}
