// Rolling indicators and their trends, for R.
#include <Rcpp.h>

#include "batch.h"
#include "core/indicators/indicator.h"
#include "core/indicators/kendall.h"

// The `value` and `status` of each window, for the indicator that `settings` names.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_roll_indicator(Rcpp::List batch, Rcpp::List settings, Rcpp::List control) {
  const std::vector<reskmd::WindowedSeries> views = as_batch(batch);
  const reskmd::Settings indicator = to_settings(settings);
  Rcpp::NumericVector value(count_windows(views), NA_REAL);
  Rcpp::IntegerVector status(count_windows(views));
  double* const values = value.begin();
  int* const statuses = status.begin();
  run_job(control, [&](reskmd::Executor& executor) {
    reskmd::roll_windows(views, indicator, values, statuses, executor);
  });
  return Rcpp::List::create(Rcpp::Named("value") = value, Rcpp::Named("status") = status);
}

// The trend of each of the consecutive curves in `values`, leaving out what is missing.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_kendall(Rcpp::NumericVector values, Rcpp::IntegerVector lengths) {
  Rcpp::NumericVector tau(lengths.size());
  Rcpp::IntegerVector counts(lengths.size());
  for (R_xlen_t curve = 0, next = 0; curve < lengths.size(); ++curve) {
    std::vector<double> present;
    for (int i = 0; i < lengths[curve]; ++i) {
      const double value = values.at(next++);
      if (!std::isnan(value)) present.push_back(value);
    }
    counts[curve] = present.size();
    std::vector<double> scratch(present.size() / 2);
    const double trend = reskmd::kendall_tau(present.data(), present.size(), scratch.data());
    tau[curve] = std::isnan(trend) ? NA_REAL : trend;
  }
  return Rcpp::List::create(Rcpp::Named("tau") = tau, Rcpp::Named("n_windows") = counts);
}
