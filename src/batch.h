// R's batches of windows (see R/engine.R) as the core sees them.
#pragma once

#include <Rcpp.h>

#include <vector>

#include "core/base/series.h"
#include "core/base/windows.h"
#include "job.h"

inline reskmd::Series as_series(SEXP values) {
  if (!Rf_isReal(values) || !Rf_isMatrix(values)) Rcpp::stop("a series must be a double matrix");
  return {REAL_RO(values), Rf_nrows(values), Rf_ncols(values)};
}

// The views point into `batch`, and last as long as it does.
inline std::vector<reskmd::WindowedSeries> as_batch(const Rcpp::List& batch) {
  const Rcpp::List values = batch["values"], first = batch["first"], last = batch["last"];
  std::vector<reskmd::WindowedSeries> views;
  reskmd::Index offset = 0;
  for (R_xlen_t i = 0; i < values.size(); ++i) {
    const reskmd::WindowedSeries view{as_series(values[i]), INTEGER(first[i]), INTEGER(last[i]),
                                      Rf_xlength(last[i]), offset};
    if (view.windows > 0 &&
        (view.first[0] < 1 || view.last[view.windows - 1] > view.series.length)) {
      Rcpp::stop("a window lies outside its series");
    }
    views.push_back(view);
    offset += view.windows;
  }
  return views;
}

inline reskmd::Index count_windows(const std::vector<reskmd::WindowedSeries>& batch) {
  return batch.empty() ? 0 : batch.back().offset + batch.back().windows;
}

// The `value` and `status` of each window, for an indicator that gives one number.
inline Rcpp::List roll_indicator(const Rcpp::List& batch, const Rcpp::List& control,
                                 const reskmd::IndicatorFactory& make_indicator) {
  const std::vector<reskmd::WindowedSeries> views = as_batch(batch);
  Rcpp::NumericVector value(count_windows(views), NA_REAL);
  Rcpp::IntegerVector status(count_windows(views));
  double* const values = value.begin();
  int* const statuses = status.begin();
  run_job(control, [&](reskmd::Executor& executor) {
    reskmd::roll_windows(views, make_indicator, values, statuses, executor);
  });
  return Rcpp::List::create(Rcpp::Named("value") = value, Rcpp::Named("status") = status);
}
