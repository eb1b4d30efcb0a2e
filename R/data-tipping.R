#' Real and simulated records to try the methods on
#'
#' Fetches a data set by name. There are two climate records, two grids for `ews_map()`, and the
#' five labelled sets on which Miyauchi et al. (2025) compare early-warning indicators. Files are
#' downloaded at first use, 0.1 to 3.4 MB each, and then kept: see [tipping_cache()].
#'
#' @section Climate records:
#' `"amoc"` holds three "fingerprints" (indirect measures) of the Atlantic overturning circulation,
#' for the 1,812 months from 1870 to 2020.
#'
#' | column | meaning |
#' | --- | --- |
#' | `time` | the end of the month, in decimal years |
#' | `amoc0` | the anomaly of sea-surface temperature in the subpolar gyre, in kelvin |
#' | `amoc1`, `amoc2` | the same, less once and twice `global_mean`, to allow for global warming |
#' | `global_mean` | the anomaly of the world's mean sea-surface temperature |
#'
#' `"greenland"` is the NGRIP ice core every 5 cm, oldest first: 18,672 samples at uneven ages. In
#' the last ice age, Greenland's cold phases (stadials) ended in abrupt warmings, the onsets of the
#' Dansgaard-Oeschger events. The rows that share an `onset` are the stretch before that warming.
#'
#' | column | meaning |
#' | --- | --- |
#' | `age`, `depth` | years before 2000 CE, and metres |
#' | `d18O` | the oxygen-isotope ratio in per mil, which is higher when Greenland is warmer |
#' | `log_dust` | the logarithm of the concentration of dust |
#' | `phase` | the stadial (such as `"GS-9"`) or the mild interstadial (`"GI-8"`) of the sample |
#' | `onset`, `onset_age` | in a stadial, the phase that ends it and that phase's start; else `NA` |
#'
#' @section Grids:
#' These two give the path of a file, to pass to `ews_map()` or to a package that reads rasters.
#'
#' * `"ndvi"`: a GeoTIFF of the MODIS vegetation index in Somalia. It has 5 by 5 cells and 275
#'   layers, 16 days apart, whose names are their dates.
#' * `"warming"`: a NetCDF file of modelled air temperature over North America under the A1B
#'   scenario. It has 49 by 37 cells and a value a year from 1860 to 2099, on a 360-day calendar.
#'
#' @section The labelled sets:
#' Each holds series of 2,000 evenly spaced samples. Some end at a tipping point, and the others
#' (the nulls) do not.
#'
#' | `name` | tipping | nulls | `time` | `x` |
#' | --- | --- | --- | --- | --- |
#' | `"saddle_node"` | 10 | 10 | model time | the state of a simulated fold |
#' | `"hopf"` | 10 | 10 | model time | `x1`, `x2`: a simulated subcritical Hopf system |
#' | `"thermoacoustic"` | 19 | 20 | seconds | pressure in a Rijke tube, kPa |
#' | `"paleoclimate"` | 8 | 8 | minus the age in years | a climate proxy |
#' | `"anoxia"` | 26 | 26 | minus the age in thousands of years | Mo or U in sediment, ppm |
#'
#' The first four are the authors' own files. They publish an anoxia set too, but this package
#' holds no checksum for it, and rebuilds it from the raw records by their recipe:
#'
#' * For each of 13 records, and for molybdenum and uranium, the samples up to the start of the
#'   transition are resampled to 2,000 even points by a natural cubic spline.
#' * Series `id + 26` is the null of series `id`. It is red noise (an AR(1) process) with mean zero
#'   that starts at the same value. Its autocorrelation and variance are those of the first 400
#'   points, after a straight line is removed.
#'
#' These nulls are therefore not the authors' draw. Scores move with the draw, so average them over
#' several values of `seed`.
#'
#' In the paleoclimate and anoxia sets the tipping series are smoothed by a spline and the nulls
#' are not. Anything that reads smoothness, level or units separates them without detecting a loss
#' of stability. Most paleoclimate nulls are also decaying transients, in which any measure of
#' amplitude falls. `raw = TRUE` gives the records at their own resolution.
#'
#' @section Credit and licences:
#' The data is not part of this package and is not under its licence. Cite its sources.
#'
#' * Atlantic fingerprints: Ditlevsen and Ditlevsen (2023), *Nature Communications* 14, 4254.
#' * Ice core: the North Greenland Ice Core Project, with the phases of Rasmussen et al. (2014),
#'   *Quaternary Science Reviews* 106, 14. Both records come as kept in the R package INLA.ews,
#'   <https://github.com/eirikmn/INLA.ews> (GPL 2 or later).
#' * Vegetation: NASA's MODIS, as kept in the R package bfast, <https://github.com/bfast2/bfast>
#'   (GPL 2 or later).
#' * Air temperature: the Met Office, from <https://github.com/SciTools/iris-sample-data> (Open
#'   Government Licence).
#' * Thermoacoustic records: Pavithran and Sujith (2021), *Chaos* 31, 013116.
#' * Paleoclimate records: compiled by Dakos et al. (2008), *PNAS* 105, 14308.
#' * Anoxia records: Hennekam et al. (2020), *Geophysical Research Letters* 47, e2020GL089183.
#' * Those three, and so the anoxia set, come as prepared by Bury et al. (2021), *PNAS* 118,
#'   e2106140118, from <https://github.com/ThomasMBury/deep-early-warnings-pnas>. Its licence is
#'   CC BY-NC-SA 4.0: credit the authors, make no commercial use, and share alike.
#' * The other labelled sets come from Miyauchi, Ikeda and Kawahara (2025), arXiv:2508.19655, at
#'   <https://github.com/uosaka-mlsyslab/reskmd_for_ews_2025>. That repository states no licence,
#'   so ask its authors before you pass the files on.
#'
#' @param name A string: `"amoc"`, `"greenland"`, `"ndvi"`, `"warming"`, `"saddle_node"`,
#'   `"hopf"`, `"thermoacoustic"`, `"paleoclimate"` or `"anoxia"`.
#' @param raw `TRUE` or `FALSE`. `TRUE` gives the records behind the tipping series of one of the
#'   three empirical sets, before they were cut and resampled. The climate records and the grids
#'   are always raw.
#' @param ... Must be empty.
#' @param seed A whole number that fixes the nulls of the anoxia set; no other set uses it. Your
#'   own random stream and [RNGkind()] neither affect the nulls nor are changed.
#'
#' @return For a grid, the path of its file, as a string. For a climate record, a tibble as above.
#'
#' A labelled set is a tibble, sorted by series and time, with `id` (an integer from 0), `label`
#' (1 for a series that tips, 0 for a null), `time` and `x` (`x1` and `x2` for `"hopf"`).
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
#' tipping_data("amoc")
#'
#' # The number of samples before each abrupt warming
#' table(tipping_data("greenland")$onset)
#'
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
  choices <- c(names(published_sets), "anoxia", names(climate_sets))
  check_choice(if (!missing(name)) name, choices, arg = "name")
  check_flag(raw)
  if (!is_whole(seed)) stop_argument("seed", "a whole number", seed)
  if (name %in% names(climate_sets)) {
    climate_sets[[name]]()
  } else if (raw) {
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
