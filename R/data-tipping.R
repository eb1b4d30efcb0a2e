#' The labelled data sets of the ResKMD paper
#'
#' Fetches one of the five sets on which Miyauchi et al. (2025) compare early-warning indicators.
#' Each holds series of 2,000 evenly spaced samples, of which some end at a tipping point and
#' the others (the nulls) do not. The files are downloaded at first use, 0.3 to 3.4 MB each, and
#' then kept: see [tipping_cache()].
#'
#' @section The sets:
#' | `name` | tipping | nulls | `time` | `x` |
#' | --- | --- | --- | --- | --- |
#' | `"saddle_node"` | 10 | 10 | model time | the state of a simulated fold |
#' | `"hopf"` | 10 | 10 | model time | `x1`, `x2`: a simulated subcritical Hopf system |
#' | `"thermoacoustic"` | 19 | 20 | seconds | pressure in a Rijke tube, kPa |
#' | `"paleoclimate"` | 8 | 8 | minus the age in years | a climate proxy |
#' | `"anoxia"` | 26 | 26 | minus the age in thousands of years | Mo or U in sediment, ppm |
#'
#' The first four are the series that the authors published. The anoxia set is rebuilt from the
#' raw records by their recipe. For each of 13 records and each of molybdenum and uranium, the
#' samples up to the start of the transition are resampled to 2,000 even points by a natural cubic
#' spline. Series `id + 26` is the null of series `id`: an AR(1) process with mean zero that starts
#' at the same first value, with the lag-1 autocorrelation and the variance of the first 400 points
#' after a straight line is removed. The authors' own nulls were drawn without a seed and cannot be
#' repeated. Scores move with the draw, so average them over several values of `seed`.
#'
#' In the paleoclimate and anoxia sets the tipping series are smoothed by a spline and the nulls
#' are not. Anything that reads smoothness, level or units separates them without detecting a loss
#' of stability. Most paleoclimate nulls are also decaying transients, in which any measure of
#' amplitude falls. `raw = TRUE` gives the records at their own resolution.
#'
#' @section Credit and licences:
#' The data is not part of this package and is not under its licence. Cite its sources.
#'
#' * Thermoacoustic records: Pavithran and Sujith (2021), *Chaos* 31, 013116.
#' * Paleoclimate records: compiled by Dakos et al. (2008), *PNAS* 105, 14308.
#' * Anoxia records: Hennekam et al. (2020), *Geophysical Research Letters* 47, e2020GL089183.
#' * The raw records, and so the anoxia set, come as prepared by Bury et al. (2021), *PNAS* 118,
#'   e2106140118, from <https://github.com/ThomasMBury/deep-early-warnings-pnas>. Its licence is
#'   CC BY-NC-SA 4.0: credit the authors, make no commercial use, and share alike.
#' * The other four sets come from Miyauchi, Ikeda and Kawahara (2025), arXiv:2508.19655, at
#'   <https://github.com/uosaka-mlsyslab/reskmd_for_ews_2025>. That repository states no licence,
#'   so ask its authors before you pass the files on.
#'
#' @param name A string: `"saddle_node"`, `"hopf"`, `"thermoacoustic"`, `"paleoclimate"` or
#'   `"anoxia"`.
#' @param raw `TRUE` or `FALSE`. `TRUE` gives the records behind the tipping series of one of the
#'   three empirical sets, before they were cut and resampled.
#' @param ... Must be empty.
#' @param seed A whole number that fixes the nulls of the anoxia set; no other set uses it. Your
#'   own random stream and [RNGkind()] neither affect the nulls nor are changed.
#'
#' @return A tibble, sorted by series and time, with the columns `id` (an integer from 0), `label`
#'   (1 for a series that tips, 0 for a null), `time` and `x` (`x1` and `x2` for `"hopf"`).
#'
#' With `raw = TRUE` the columns are `id` (that of the tipping series made from the record),
#' `time`, `x`, `transition` (the time at which the transition starts), and:
#'
#' * for `"paleoclimate"`, `record` (the event) and `proxy` (what `x` measures, with its unit);
#' * for `"anoxia"`, `transition_end`, `sapropel` (the event), `core` and `proxy` (`"Mo"` or `"U"`);
#' * `tsid`, the record's number in the files of Bury et al.
#'
#' Raw records run past their transition. The sediment and ice records are unevenly spaced, and
#' the first two paleoclimate records repeat some times.
#' @examplesIf interactive() || dir.exists(Sys.getenv("RESKMD_MIRROR"))
#' pressure <- tipping_data("thermoacoustic")
#' pressure
#'
#' records <- tipping_data("paleoclimate", raw = TRUE)
#' unique(records[c("id", "record", "proxy", "transition")])
#'
#' # Another draw of the nulls
#' anoxia <- tipping_data("anoxia", seed = 2)
#' @export
tipping_data <- function(name, raw = FALSE, ..., seed = 1) {
  check_no_dots(...)
  check_choice(if (!missing(name)) name, c(names(published_sets), "anoxia"), arg = "name")
  check_flag(raw)
  if (!is_whole(seed)) stop_argument("seed", "a whole number", seed)
  if (raw) {
    raw_records(name)
  } else if (name == "anoxia") {
    anoxia_set(raw_records(name), seed)
  } else {
    published_set(name)
  }
}

published_sets <- list(
  saddle_node = c(
    path = "datas/alldata_saddlenode.csv",
    sha256 = "720ac102e19f12ef14c8ccf73c1ce569d0101d158535c96f1cb82995edb973c8"
  ),
  hopf = c(
    path = "datas/alldata_hopf.csv",
    sha256 = "2265f961b04896b6ffbcabd067ce3ab7a0bc9262e543e5955caaa1f75b4dc63f"
  ),
  thermoacoustic = c(
    path = "datas/alldata_thermoacoustic.csv",
    sha256 = "6e919569908edebd6b78baca721eb38dcf0a2c47496fe8b6fc24daeab5ea5d5d"
  ),
  paleoclimate = c(
    path = "datas/alldata_paleoclimate.csv",
    sha256 = "8402ba3b49a1e706e73248cb8782924646f9d48962fb83a862bb2bfe33664b6c"
  )
)

published_set <- function(name) {
  set <- fetch_csv("paper", published_sets[[name]])
  names(set)[names(set) == "t"] <- "time"
  set
}

fetch_csv <- function(source, file) {
  path <- fetch_file(source, file[["path"]], file[["sha256"]])
  tibble::as_tibble(utils::read.csv(path, check.names = FALSE))
}
