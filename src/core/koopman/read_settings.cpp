#include "koopman/read_settings.h"

namespace reskmd {

EdmdSettings read_edmd_settings(const Settings& from) {
  EdmdSettings settings;
  // R/kernel.R numbers metrics and shapes as the enumerations do.
  const auto metric = static_cast<Metric>(from.count("metric"));
  const auto shape = static_cast<Shape>(from.count("shape"));
  for (const double degree : from.numbers("degree")) {
    for (const double gamma : from.numbers("gamma")) {
      settings.candidates.push_back({metric, shape, gamma, static_cast<int>(degree)});
    }
  }
  settings.unit_free = from.number("unit_free");
  settings.delay = from.count("delay");
  settings.lag = from.count("lag");
  settings.successors = from.count("successors");
  if (from.has("weights")) settings.weights = from.numbers("weights");
  settings.forgetting = from.number("forgetting");
  settings.steady_rank = from.flag("steady_rank");
  settings.dictionary = {{from.count("rank"), from.number("energy")},
                         from.count("landmarks"),
                         from.number("memory_budget"),
                         from.number("memory_limit"),
                         from.flag("dense")};
  return settings;
}

Status store_quantity(const Koopman& fit, const std::string& quantity, Status status,
                      double& value) {
  const double result = quantity == "mode_weighted" ? fit.mode_weighted
                        : quantity == "modulus"     ? fit.eigen.values.cwiseAbs().maxCoeff()
                                                    : fit.reskmd();
  if (!std::isfinite(result)) return Status::kUndefined;
  value = result;
  return status;
}

}  // namespace reskmd
