// The runner, for R. R/runner.R describes the arguments and the result.
#include "core/runner/runner.h"

#include <Rcpp.h>

#include <deque>

#include "batch.h"
#include "report.h"

namespace {

using Rcpp::Named;
using reskmd::Index;

// Lists and vectors hold either one element for all series, or one for each.
Index pick(SEXP from, Index series) {
  if (Rf_xlength(from) != 1 && series >= Rf_xlength(from)) Rcpp::stop("too few inputs");
  return Rf_xlength(from) == 1 ? 0 : series;
}

SEXP pick_list(SEXP list, Index series) {
  return Rf_xlength(list) == 0 ? R_NilValue : VECTOR_ELT(list, pick(list, series));
}

// A column of a matrix of series, less the missing values at its ends.
reskmd::Series trimmed_column(SEXP matrix, Index column, SEXP context) {
  reskmd::Series series = as_series(matrix);
  series.data = series.channel(column);
  series.channels = 1;
  add_context(context, series);
  if (series.driver_count > 0) Rcpp::stop("columns of series take no driver");
  while (series.length > 0 && series.missing(series.length - 1)) --series.length;
  for (; series.length > 0 && series.missing(0); --series.length) {
    ++series.data;
    if (series.times != nullptr) ++series.times;
  }
  return series;
}

void compute_in_r(SEXP callback, Index indicator, const reskmd::WindowedSeries& input,
                  std::uint64_t stream, double* values, int* statuses) {
  const reskmd::Series& series = input.series;
  const auto matrix = [&](const double* data, Index columns) -> Rcpp::RObject {
    if (data == nullptr || columns == 0) return R_NilValue;
    return Rcpp::NumericMatrix(series.length, columns, data);
  };
  const Rcpp::List plan = Rcpp::List::create(
      Named("first") = Rcpp::IntegerVector(input.first, input.first + input.windows),
      Named("last") = Rcpp::IntegerVector(input.last, input.last + input.windows),
      Named("context") =
          Rcpp::List::create(Named("driver") = matrix(series.drivers, series.driver_count),
                             Named("levels") = matrix(series.levels, series.channels),
                             Named("period") = series.period));
  const Rcpp::List result = Rcpp::Function(callback)(static_cast<int>(indicator + 1),
                                                     matrix(series.data, series.channels), plan,
                                                     static_cast<int>(stream >> 33));
  const Rcpp::NumericVector value = result["value"];
  const Rcpp::IntegerVector status = result["status"];
  for (Index i = 0; i < input.windows; ++i) {
    values[input.offset + i] = value.at(i);
    statuses[input.offset + i] = status.at(i);
  }
}

Rcpp::List wrap_outcomes(const std::vector<reskmd::Outcome>& outcomes, reskmd::Keep keep) {
  const Index count = outcomes.size(), size = count > 0 ? outcomes[0].tallies.size() : 0;
  Rcpp::NumericMatrix observed(count, size), drawn(count, size), exceeded(count, size);
  Rcpp::List surrogates(keep.surrogates ? count : 0), samples(keep.samples ? count : 0);
  ReportTable table(count);
  for (Index i = 0; i < count; ++i) {
    const reskmd::Outcome& outcome = outcomes[i];
    for (Index k = 0; k < size; ++k) {
      observed(i, k) = or_na(outcome.tallies[k].observed);
      drawn(i, k) = outcome.tallies[k].drawn;
      exceeded(i, k) = outcome.tallies[k].exceeded;
    }
    if (keep.surrogates) surrogates[i] = wrap_numbers(outcome.surrogates);
    if (keep.samples) samples[i] = wrap_numbers(outcome.samples);
    table.add(i, outcome.report, outcome.problem);
  }
  return Rcpp::List::create(Named("observed") = observed, Named("drawn") = drawn,
                            Named("exceeded") = exceeded, Named("surrogates") = surrogates,
                            Named("samples") = samples, Named("report") = table.wrap());
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_run_series(Rcpp::List parts, SEXP values, Rcpp::List plans, Rcpp::List draws,
                          Rcpp::List keep, SEXP callback, Rcpp::List control) {
  reskmd::Job job{to_settings(parts), Rcpp::as<std::uint64_t>(draws["seed"]), nullptr};
  if (callback != R_NilValue) {
    if (Rcpp::as<int>(control["threads"]) != 1) Rcpp::stop("R's functions need R's own thread");
    job.foreign = [callback](auto&&... arguments) { compute_in_r(callback, arguments...); };
  }
  const Rcpp::NumericVector id = draws["id"], first = draws["first"], count = draws["count"],
                            stop_after = draws["stop_after"];
  const bool columns = TYPEOF(values) != VECSXP;
  std::vector<reskmd::Input> inputs;
  std::vector<reskmd::Draws> wanted;
  std::deque<reskmd::Settings> owns(1);
  for (Index i = 0; i < (columns ? Rf_ncols(values) : Rf_xlength(values)); ++i) {
    const SEXP plan = pick_list(plans, i), context = element(plan, "context");
    const SEXP starts = element(plan, "first"), ends = element(plan, "last");
    const SEXP own = element(plan, "own");
    if (own != R_NilValue) owns.push_back(to_settings(own));
    const Index windows = Rf_xlength(ends);
    inputs.push_back(
        {{columns ? trimmed_column(values, i, context) : as_series(VECTOR_ELT(values, i), context),
          windows > 0 ? INTEGER(starts) : nullptr, windows > 0 ? INTEGER(ends) : nullptr, windows,
          0},
         own != R_NilValue ? &owns.back() : &owns.front(),
         static_cast<std::uint64_t>(id[pick(id, i)])});
    wanted.push_back({static_cast<Index>(first[pick(first, i)]),
                      static_cast<Index>(count[pick(count, i)]), stop_after[pick(stop_after, i)]});
  }
  const reskmd::Settings flags = to_settings(keep);
  const reskmd::Keep kept{flags.flag("details"), flags.flag("surrogates"), flags.flag("samples")};
  std::vector<reskmd::Outcome> outcomes;
  run_job(control, [&](reskmd::Executor& executor) {
    outcomes = reskmd::run_series(job, inputs, wanted, kept, executor);
  });
  return wrap_outcomes(outcomes, kept);
}

// The prepared `values` and `drivers` of each series, NULL where it has a problem, and the report.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_prepare(Rcpp::List parts, Rcpp::List values, Rcpp::List contexts,
                       Rcpp::List control) {
  const reskmd::Settings settings = to_settings(parts);
  const Index count = values.size();
  std::vector<reskmd::Series> series;
  for (Index i = 0; i < count; ++i) series.push_back(as_series(values[i], pick_list(contexts, i)));
  std::vector<reskmd::Record> records(count);
  std::vector<reskmd::Outcome> outcomes(count);
  run_job(control, [&](reskmd::Executor& executor) {
    std::vector<std::optional<reskmd::Preparation>> preparations(executor.lanes());
    executor.for_each(count, [&](Index i, Index lane) {
      if (!preparations[lane]) preparations[lane].emplace(settings.parts("preparation"));
      records[i].assign(series[i]);
      outcomes[i].report.detailed = true;
      try {
        preparations[lane]->fit(records[i], executor);
        preparations[lane]->describe(outcomes[i].report);
      } catch (const reskmd::Problem& problem) {
        outcomes[i].problem = problem;
      }
    });
  });
  const auto wrap_samples = [](const reskmd::Samples& samples) {
    Rcpp::NumericVector matrix = wrap_numbers(samples.values);
    matrix.attr("dim") = Rcpp::Dimension(samples.length, samples.channels);
    return matrix;
  };
  Rcpp::List prepared(count), drivers(count);
  ReportTable table(count);
  for (Index i = 0; i < count; ++i) {
    table.add(i, outcomes[i].report, outcomes[i].problem);
    if (outcomes[i].problem) continue;
    prepared[i] = wrap_samples(records[i].samples);
    if (records[i].drivers.channels > 0) drivers[i] = wrap_samples(records[i].drivers);
    records[i] = {};
  }
  return Rcpp::List::create(Named("values") = prepared, Named("drivers") = drivers,
                            Named("report") = table.wrap());
}
