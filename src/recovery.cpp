// The state-space likelihood, for tests against its definition. Fits go through the runner.
#include <Rcpp.h>

#include "batch.h"
#include "core/statespace/choose.h"

namespace space = reskmd::statespace;

// The likelihood and its gradient at given parameters, with the record as the model reads it. Gains
// that are not given are 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_recovery_likelihood(SEXP values, Rcpp::List context, Rcpp::List settings,
                                   std::vector<double> parameters) {
  const reskmd::Settings chosen = to_settings(settings);
  const space::Wishes wishes(chosen);
  const space::Model model{wishes.modes.at(0), wishes.trend.value(),
                           wishes.observation_noise.value(), chosen.number("law", 0)};
  const space::Record record = space::make_record(as_series(values, context));
  parameters.resize(record.parameters(), 0);
  space::Parameters gradient;
  const double value = space::Likelihood(record)(model, parameters, gradient);
  std::vector<space::Column> inputs;
  for (const space::Input& input : record.inputs) inputs.push_back(input.values);
  return Rcpp::List::create(
      Rcpp::Named("value") = value, Rcpp::Named("gradient") = gradient,
      Rcpp::Named("time") = record.time, Rcpp::Named("values") = record.values,
      Rcpp::Named("inputs") = inputs,
      Rcpp::Named("blind") = std::vector<bool>(record.blind.begin(), record.blind.end()));
}
