// Koopman fits for R: one window in full, or a few numbers from each of many.
#include <Rcpp.h>

#include "batch.h"
#include "core/koopman/read_settings.h"
#include "core/koopman/rolling.h"
#include "core/koopman/whole_fit.h"

namespace {

using Rcpp::Named;
using reskmd::Index;

reskmd::EdmdSettings as_settings(SEXP from) {
  return reskmd::read_edmd_settings(to_settings(from));
}

reskmd::Calibration as_calibration(SEXP stored, const reskmd::EdmdSettings& settings) {
  if (stored == R_NilValue) return {};
  const reskmd::Settings from = to_settings(stored);
  reskmd::Kernel kernel = settings.candidates.front();
  kernel.gamma = from.number("gamma");
  kernel.degree = from.count("degree");
  return {true,
          kernel,
          {from.numbers("centre"), from.numbers("scale")},
          static_cast<Index>(from.number("rank", 0))};
}

SEXP wrap_calibration(const reskmd::Calibration& calibration) {
  if (!calibration.known) return R_NilValue;
  Rcpp::List stored = Rcpp::List::create(
      Named("gamma") = calibration.kernel.gamma, Named("degree") = calibration.kernel.degree,
      Named("centre") = calibration.scaling.centre, Named("scale") = calibration.scaling.scale);
  if (calibration.rank > 0) stored["rank"] = static_cast<double>(calibration.rank);
  return stored;
}

Rcpp::NumericMatrix wrap_matrix(const reskmd::Matrix& matrix) {
  return Rcpp::NumericMatrix(matrix.rows(), matrix.cols(), matrix.data());
}

Rcpp::List wrap_response(const reskmd::Response& response) {
  return Rcpp::List::create(Named("level") = wrap_matrix(response.level),
                            Named("driver_level") = wrap_matrix(response.driver_level),
                            Named("memory") = wrap_matrix(response.memory),
                            Named("gain") = wrap_matrix(response.gain),
                            Named("share") = wrap_matrix(response.share));
}

reskmd::Matrix as_matrix(Rcpp::NumericMatrix matrix) {
  return reskmd::Matrix::Map(matrix.begin(), matrix.nrow(), matrix.ncol());
}

struct Modes {
  std::vector<std::complex<double>> eigenvalues;
  std::vector<double> residuals;

  Modes() = default;
  explicit Modes(const reskmd::Koopman& fit) {
    for (Index k = 0; k < fit.rank(); ++k) {
      eigenvalues.push_back(fit.eigen.values[k]);
      residuals.push_back(std::sqrt(fit.squared_residuals[k]));
    }
  }

  Rcpp::List wrap() const {
    return Rcpp::List::create(Named("eigenvalue") = eigenvalues, Named("residual") = residuals);
  }
};

}  // namespace

// `quantity` is "mean", "mode_weighted" or "modulus". `stored` has a calibration or NULL for each
// series.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_roll_koopman(Rcpp::List batch, Rcpp::List settings, std::string quantity,
                            bool keep_modes, Rcpp::List stored, Rcpp::List control) {
  const std::vector<reskmd::WindowedSeries> views = as_batch(batch);
  const reskmd::EdmdSettings edmd = as_settings(settings);
  std::vector<reskmd::Calibration> calibrations;
  for (std::size_t i = 0; i < views.size(); ++i) {
    calibrations.push_back(as_calibration(stored.at(i), edmd));
    const reskmd::Scaling& scaling = calibrations[i].scaling;
    const std::size_t channels = calibrations[i].known ? views[i].series.channels : 0;
    if (scaling.scale.size() != channels || scaling.centre.size() != channels) {
      Rcpp::stop("a calibration does not match its series");
    }
  }
  const Index windows = count_windows(views);
  Rcpp::NumericVector value(windows, NA_REAL);
  Rcpp::IntegerVector rank(windows, NA_INTEGER), status(windows);
  double* const values = value.begin();
  int *const ranks = rank.begin(), *const statuses = status.begin();
  std::vector<Modes> modes(keep_modes ? windows : 0);

  const bool weighted = quantity == "mode_weighted";
  const auto sink = [&](Index i, reskmd::Status outcome, const reskmd::Koopman* fit) {
    if (fit != nullptr) {
      outcome = reskmd::store_quantity(*fit, quantity, outcome, values[i]);
      ranks[i] = fit->rank();
      if (keep_modes) modes[i] = Modes(*fit);
    }
    statuses[i] = static_cast<int>(outcome);
  };
  run_job(control, [&](reskmd::Executor& executor) {
    reskmd::roll_koopman(views, edmd, weighted, calibrations, sink, executor);
  });

  Rcpp::List state(views.size()), mode_list(modes.size());
  for (R_xlen_t i = 0; i < state.size(); ++i) state[i] = wrap_calibration(calibrations[i]);
  for (R_xlen_t i = 0; i < mode_list.size(); ++i) mode_list[i] = modes[i].wrap();
  return Rcpp::List::create(Named("value") = value, Named("status") = status, Named("rank") = rank,
                            Named("modes") = mode_list, Named("state") = state);
}

// The fit of all of `values`, or only a `status` if there is none. `observables` is NULL, or the
// user's dictionary with a row for each state.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_edmd(SEXP values, SEXP context, SEXP observables, Rcpp::List settings,
                    Rcpp::List control) {
  const reskmd::Series series = as_series(values, context);
  const reskmd::EdmdSettings edmd = as_settings(settings);
  std::optional<reskmd::Series> own;
  if (observables != R_NilValue) {
    own = as_series(observables);
    if (own->length != edmd.count_states({0, series.length})) {
      Rcpp::stop("the observables do not match their series");
    }
  }
  reskmd::WholeFit fit;
  try {
    run_job(control, [&](reskmd::Executor& executor) {
      fit = reskmd::fit_whole(series, own, edmd, executor);
    });
  } catch (const reskmd::Failure& failure) {
    return Rcpp::List::create(Named("status") = static_cast<int>(failure.status));
  }
  const reskmd::Dictionary& dictionary = fit.dictionary;
  Rcpp::List result = Rcpp::List::create(
      Named("status") = static_cast<int>(fit_status(edmd, fit.snapshots, dictionary, fit.koopman)),
      Named("modes") = Modes(fit.koopman).wrap(),
      Named("vectors") = wrap_matrix(fit.koopman.eigen.vectors),
      Named("dictionary") = wrap_matrix(dictionary.on_states),
      Named("coefficients") = wrap_matrix(dictionary.coefficients),
      Named("centres") = std::vector<int>(dictionary.centres.begin(), dictionary.centres.end()),
      Named("energy") = dictionary.energy, Named("mode_weighted") = fit.koopman.mode_weighted,
      Named("root_weights") = wrap_matrix(fit.snapshots.root_weights),
      Named("calibration") = wrap_calibration(fit.calibration));
  if (fit.snapshots.inputs.cols() > 0) result["inputs"] = wrap_matrix(fit.snapshots.inputs);
  if (fit.response) result["response"] = wrap_response(*fit.response);
  return result;
}

// The system's own motion in `values`, or NULL if that overflows.
// [[Rcpp::export(rng = false)]]
SEXP cpp_own_motion(SEXP values, SEXP context, Rcpp::List response) {
  const reskmd::Series series = as_series(values, context);
  const reskmd::Response fitted{as_matrix(response["level"]), as_matrix(response["driver_level"]),
                                as_matrix(response["memory"]), as_matrix(response["gain"]),
                                as_matrix(response["share"])};
  if (fitted.level.size() != series.channels || fitted.driver_level.size() != series.driver_count) {
    Rcpp::stop("a response does not match its series");
  }
  try {
    return wrap_matrix(reskmd::own_motion(series, {0, series.length}, fitted));
  } catch (const reskmd::Failure&) {
    return R_NilValue;
  }
}

// A fit's kernel dictionary on the states of `values` from `first`, which counts from 0. The
// earlier rows are those it was fitted to.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_kernel_expansion(SEXP values, int first, Rcpp::List settings, SEXP stored,
                                         std::vector<int> centres, Rcpp::NumericMatrix coefficients,
                                         Rcpp::List control) {
  const reskmd::Series series = as_series(values);
  const reskmd::EdmdSettings edmd = as_settings(settings);
  const reskmd::Calibration calibration = as_calibration(stored, edmd);
  const reskmd::Hankel hankel = edmd.embed(series, {0, series.length}, calibration.scaling);
  const reskmd::Matrix weights = as_matrix(coefficients);
  reskmd::Matrix result;
  run_job(control, [&](reskmd::Executor& executor) {
    result =
        reskmd::kernel_expansion(hankel, calibration.kernel, {centres.begin(), centres.end()},
                                 weights, hankel.states({first, series.length - first}), executor);
  });
  return wrap_matrix(result);
}
