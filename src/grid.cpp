// Gathers the series of cells from a cube whose dimensions come in any order.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cmath>
#include <vector>

namespace {

double as_double(double stored) { return stored; }
double as_double(int stored) { return stored == NA_INTEGER ? NA_REAL : stored; }

// How a file stores its numbers, after the CF conventions. Limits and codes are in stored units.
struct Packing {
  double wrap, lowest, highest, scale, offset;
  std::vector<double> codes;

  explicit Packing(const Rcpp::List& settings)
      : wrap(settings["wrap"]),
        lowest(settings["lowest"]),
        highest(settings["highest"]),
        scale(settings["scale"]),
        offset(settings["offset"]),
        codes(Rcpp::as<std::vector<double>>(settings["codes"])) {}

  double unpack(double stored) const {
    if (stored < 0) stored += wrap;
    bool missing = !(stored >= lowest && stored <= highest);
    for (double code : codes) missing |= stored == code;
    return missing ? NA_REAL : stored * scale + offset;
  }
};

using Offsets = std::vector<R_xlen_t>;

// Neighbouring cells share cache lines, so a few are gathered side by side.
template <class Stored, class Convert>
void gather(const Stored* cube, const Offsets& cells, const Offsets& layers, Convert convert,
            double* out) {
  constexpr size_t tile = 64, run = 8;
  const size_t length = layers.size();
  for (size_t left = 0; left < cells.size(); left += tile) {
    const size_t right = std::min(left + tile, cells.size());
    for (size_t top = 0; top < length; top += run) {
      const size_t bottom = std::min(top + run, length);
      for (size_t cell = left; cell < right; ++cell) {
        const Stored* from = cube + cells[cell];
        double* to = out + cell * length;
        for (size_t t = top; t < bottom; ++t) to[t] = convert(as_double(from[layers[t]]));
      }
    }
  }
}

template <class Stored>
void gather(const Stored* cube, const Offsets& cells, const Offsets& layers, SEXP packing,
            double* out) {
  if (Rf_isNull(packing)) {
    const double missing = NA_REAL;
    gather(
        cube, cells, layers, [=](double x) { return std::isnan(x) ? missing : x; }, out);
  } else {
    const Packing rules(packing);
    gather(
        cube, cells, layers, [&](double x) { return rules.unpack(x); }, out);
  }
}

}  // namespace

// A matrix with a column a cell, whose element (t, c) is `cube[cells[c] + layers[t]]`, from zero.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_gather_cells(SEXP cube, Rcpp::NumericVector cells,
                                     Rcpp::NumericVector layers, SEXP packing) {
  Rcpp::NumericMatrix out = Rcpp::no_init(layers.size(), cells.size());
  if (cells.size() == 0 || layers.size() == 0) return out;
  const Offsets across(cells.begin(), cells.end()), along(layers.begin(), layers.end());
  const auto [first_cell, last_cell] = std::minmax_element(across.begin(), across.end());
  const auto [first_layer, last_layer] = std::minmax_element(along.begin(), along.end());
  if (*first_cell < 0 || *first_layer < 0 || *last_cell + *last_layer >= Rf_xlength(cube)) {
    Rcpp::stop("The grid holds fewer values than its dimensions say.");
  }
  if (TYPEOF(cube) == REALSXP) {
    gather(REAL(cube), across, along, packing, out.begin());
  } else {
    gather(INTEGER(cube), across, along, packing, out.begin());
  }
  return out;
}
