#' A map of resilience: a verdict for every cell of a raster
#'
#' Treats each cell of a raster in time as a series. A cell gets the score that [ews_assess()] would
#' give it or, if `indicators` are named, the tau of [ews()] and [ews_trend()]. Its p-value comes
#' from the same surrogates, and its q-value allows for the number of cells. `vignette("maps")` has
#' examples and the measured error rates.
#'
#' @section What it reads:
#' A NetCDF file is read by the CF conventions: fill values, valid ranges, packed integers,
#' dimensions in any order, curvilinear grids and the calendars of climate models. Elsewhere, times
#' come from the object, or from dates in the names of its layers or of their files, such as
#' `X2000.02.18`, `ndvi_200002`, `A2000049` or `18Feb2000`. With no dates, the layers in order are
#' the time. The result prints the times and the period that were found.
#'
#' A `SpatRaster` cannot hold a curvilinear grid, uneven rows or dimensions in another order. One
#' that was opened from such a file and not changed is read from the file instead.
#'
#' Cells are numbered by rows from the north-west corner, as in terra. A curvilinear grid keeps the
#' order of its source, and so does an array, whose dimensions are x, y and time unless their names
#' say otherwise. An array's `dimnames` give its coordinates and dates.
#'
#' NetCDF needs the package ncdf4, other files terra, and dates on the Julian calendar CFtime.
#'
#' @section Significance:
#' Among thousands of cells, some have small p-values by chance. Of the cells whose `q_value` is at
#' most `level`, a share of at most `level` is expected to be false, also when neighbours move
#' together (Benjamini and Hochberg 1995; Benjamini and Yekutieli 2001). Each indicator is a family
#' of tests of its own.
#'
#' That calls for smaller p-values than `n_surrogates` can give. So a cell that fewer than three
#' surrogates have beaten draws more, until three have or it is significant (Besag and Clifford
#' 1991). The smallest p- and q-values are therefore upper bounds: to tell apart those below
#' `level`, run the map again with a lower one.
#'
#' @section Large maps:
#' Cells are read in blocks, whose size follows the option `reskmd.memory_budget`. A large file
#' that is stored layer by layer or in tiles is first copied to [tempdir()], at 8 bytes a value, if
#' there is room. Blocks go to the workers of a `future::plan()`, which need no access to the file.
#' Results follow [set.seed()], and do not depend on blocks, threads or workers.
#'
#' With `checkpoint`, finished work is saved as the run goes. After an interrupt or a crash, repeat
#' the call: it carries on with the first call's random numbers, and gives the result that that call
#' would have. A folder made from other data or settings is refused.
#'
#' @param data A `SpatRaster`, a `stars` object, the path of a NetCDF or GeoTIFF file (or the paths
#'   of several that follow each other in time), or a numeric array with time last.
#' @param ... Must be empty: pass later arguments by name.
#' @param variable String: the variable to read, if there are several.
#' @param time Numbers, dates or date-times, one for each layer, in place of the raster's own. Or a
#'   string: the name of the dimension that is time.
#' @param slice Named list: the value at which to hold each further dimension, as in
#'   `list(depth = 5)`.
#' @param indicators `NULL` for the verdict, or a list of indicators as in [ews()].
#' @param window Number: below 1, a share of each cell's series; otherwise samples.
#' @param step Whole number: samples between windows, for `indicators`. The default gives about 100
#'   windows.
#' @param detrend `NULL`, a [detrending][detrend], or a list of them. As in [ews()], `indicators`
#'   get none unless you name one, and most rasters need at least [detrend_season()].
#' @param na String: what to do about gaps inside a cell's series, such as clouds. `"omit"` skips
#'   them, and says so unless you name it. `"interpolate"` fills them with straight lines, and
#'   `"error"` refuses them.
#' @param n_surrogates Whole number: the most surrogates for a cell in the first round, or 0 for no
#'   p- or q-values.
#' @param null,alternative Strings: the test of `indicators`, as in [ews_test()]. `null` is
#'   `"fourier"`, `"iaaft"` or `"block"`.
#' @param level Number: the largest q-value that counts as evidence.
#' @param checkpoint String: a folder in which to keep finished work. It is made if need be.
#' @inheritParams series
#' @return A tibble with a row for each cell, masked ones too: `cell`, the centre's `x` and `y`,
#'   `score`, `p_value`, `q_value`, `kind`, `verdict` and `reason`. `verdict` and `kind` are those
#'   of [ews_assess()], except that a warning needs a significant `q_value`; without surrogates they
#'   are `NA`. `"louder, not slower"` is no warning, and does not allow for the number of cells.
#'   `reason` says why a cell has no score or no p-value.
#'
#'   With `indicators`, a row for each cell and indicator: `cell`, `x`, `y`, `indicator`, `tau`,
#'   `p_value`, `q_value` and `reason`.
#'
#'   The result remembers `data` for [map_cell()]: a file by its path, and an array or a stars
#'   object whole.
#' @seealso [autoplot()][autoplot.reskmd_map], [summary()][summary.reskmd_map], [map_raster()] and
#'   [map_cell()].
#' @references Benjamini and Hochberg (1995). \doi{10.1111/j.2517-6161.1995.tb02031.x}
#'
#'   Benjamini and Yekutieli (2001). \doi{10.1214/aos/1013699998}
#'
#'   Besag and Clifford (1991). \doi{10.1093/biomet/78.2.301}
#' @export
#' @examples
#' # Six by four cells, of which the first column slows down
#' set.seed(1)
#' field <- array(rnorm(6 * 4 * 400), c(6, 4, 400))
#' memory <- cbind(seq(0.3, 0.95, length.out = 400), matrix(0.3, 400, 5))
#' for (t in 2:400) field[, , t] <- memory[t, ] * field[, , t - 1] + field[, , t]
#'
#' map <- ews_map(field)
#' map
#' autoplot(map)
#'
#' ews_map(field, indicators = ind_ac1(), detrend = detrend_linear(), n_surrogates = 0)
ews_map <- function(data, ..., variable = NULL, time = NULL, slice = NULL, indicators = NULL,
                    window = if (is.null(indicators)) 0.4 else 0.5, step = NULL,
                    detrend = if (is.null(indicators)) detrend_auto(), period = NULL, na = "omit",
                    n_surrogates = 199, null = "fourier", alternative = "greater", level = 0.05,
                    checkpoint = NULL, threads = NULL) {
  check_no_dots(...)
  settings <- map_settings(
    indicators = indicators, window = window, step = step, detrend = detrend, period = period,
    na = na, n_surrogates = n_surrogates, null = null, alternative = alternative, level = level
  )
  if (!is.null(checkpoint)) check_string(checkpoint)
  check_count(threads, allow_null = TRUE)
  grid <- as_grid(data, variable, time, slice)
  check_memory(
    400 * count_grid_cells(grid) * max(1, length(settings$indicators)), "The map", "Crop the raster"
  )
  settings["period"] <- list(period %||% grid$period)
  work <- map_work(grid, settings)

  run <- list(grid = spool_grid(grid, block_size(grid), withr::local_tempfile()), threads = threads)
  run$read <- new_cell_reader(run$grid)
  if (!is.null(checkpoint)) {
    run$checkpoint <- open_checkpoint(checkpoint, run$grid, settings, work$seed)
    work$seed <- run$checkpoint$seed
  }
  table <- compute_map(run, work, settings)
  if (missing(na)) tell_of_gaps(table$gaps[table$test == 1])
  if (is.character(data)) data <- normalizePath(data)
  source <- list(data = data, variable = variable, time = time, slice = slice)
  new_map_result(table, grid, settings, source, work$clock)
}

map_settings <- function(...) {
  settings <- list(...)
  check_size(settings$window, arg = "window")
  check_period(settings$period)
  check_choice(settings$na, c("omit", "interpolate", "error"), arg = "na")
  check_count(settings$n_surrogates, min = 0, arg = "n_surrogates")
  check_choice(settings$alternative, c("greater", "less", "two.sided"), arg = "alternative")
  check_number(settings$level, above = 0, below = 1, arg = "level")
  # The other nulls fit a model in R to each series.
  check_choice(settings$null, c("fourier", "iaaft", "block"), arg = "null")
  settings["detrend"] <- list(as_detrend(settings$detrend))
  if (!is.null(settings$indicators)) {
    settings$indicators <- as_indicators(settings$indicators)
    if (!rlang::quo_is_null(choose_driver(rlang::quo(NULL), settings$indicators))) {
      stop_reskmd("argument", "The {.arg indicators} of a map can have no {.arg driver}.")
    }
    settings$indicators <- without_drivers(settings$indicators)
    return(settings)
  }
  given <- c(
    step = !is.null(settings$step), null = settings$null != "fourier",
    alternative = settings$alternative != "greater"
  )
  if (any(given)) {
    stop_reskmd("argument", "{.arg {names(which(given))}} appl{?ies/y} only to {.arg indicators}.")
  }
  settings
}

# The rows of judge_cells() for the whole grid, with p- and q-values.
compute_map <- function(run, work, settings) {
  total <- settings$n_surrogates
  table <- run_pass(
    run, "first", seq_len(count_grid_cells(run$grid)), 1 + total, min(1 + total, 4 * first_count),
    judge_cells, list(work = work, n_surrogates = total)
  )
  warn_of_cells(table, settings$na)
  table$p_value <- table$q_value <- NA_real_
  for (test in if (total > 0) unique(table$test)) {
    rows <- which(table$test == test)
    tests <- table[rows, c("cell", "drawn", "exceeded", "side")]
    table[rows, c("p_value", "q_value")] <- test_cells(tests, test, run, work, settings)
  }
  if (total > 0) table$reason[is.na(table$p_value) & is.na(table$reason)] <- "no usable surrogate"
  table
}

# The p- and q-values of one test, for which the cells that need them draw more surrogates.
test_cells <- function(tests, test, run, work, settings) {
  if (!is.null(work$recipe)) work$job$indicators <- work$job$indicators[test]
  sides <- length(test_signs[[settings$alternative]])
  tests$p_value <- sequential_p_value(tests$drawn, tests$exceeded, first_count)
  draw <- function(open, from, to) {
    open$stop_after <- tail_count - open$exceeded
    shared <- list(work = work, open = open, first = from, count = to - from)
    name <- sprintf("test-%d-after-%.0f", test, from)
    run_pass(run, name, open$cell, 1 + to - from, to - from, redraw_cells, shared)
  }
  longest <- ceiling(2^30 / length(run$grid$time))
  tests <- refine_p_values(tests, settings$n_surrogates, settings$level / sides, draw, longest)
  lapply(tests[c("p_value", "q_value")], function(one_sided) pmin(1, sides * one_sided))
}

# One warning for the whole map, of what its `reason` column does not say.
warn_of_cells <- function(table, na) {
  table <- table[table$test == 1, intersect(c("gaps", "code", "statuses"), names(table))]
  filled <- if (na == "interpolate") sum(table$gaps) else 0
  code <- stats::na.omit(table$code)[1]
  doubts <- vapply(doubtful_statuses, function(status) {
    sum(has_status(table[["statuses"]], status))
  }, integer(1))
  doubts <- doubts[doubts > 0]
  warn_of_problems(c(
    interpolated = if (filled > 0) {
      sprintf("Filled %s by interpolation, which raises autocorrelation.", count_of(filled, "gap"))
    },
    missing_code = if (!is.na(code)) {
      sprintf("%g may stand for a missing value, but was read as data. If so, set it to NA.", code)
    },
    rlang::set_names(sprintf(
      "Some windows of %s are %s: %s.", vapply(doubts, count_of, "", "cell"), names(doubts),
      window_statuses[names(doubts)]
    ), names(doubts))
  ))
}

new_map_result <- function(table, grid, settings, source, clock) {
  places <- c(list(cell = table$cell), cell_centres(grid$geometry, table$cell))
  measure <- if (is.null(settings$indicators)) "score" else "tau"
  if (measure == "tau") {
    places$indicator <- names(settings$indicators)[table$test]
  }
  columns <- c(
    places, table[c(measure, "p_value", "q_value")],
    if (measure == "score") choose_cell_verdicts(table, settings$level), table["reason"]
  )
  if (all(is.na(table[[measure]]))) {
    warn_reskmd("no_cells", c(
      "No cell has a {measure}.",
      i = "{tell_reasons(table$reason[table$test == 1])}"
    ))
  }
  about <- list(
    by = if (measure == "tau") "indicator", measure = measure, level = settings$level,
    tested = settings$n_surrogates > 0, geometry = grid$geometry,
    cells = list(source = source, settings = settings, time = grid$time),
    header = map_header(grid, clock$context$period)
  )
  new_result(columns, "reskmd_map", names(places), about)
}

# How the raster was read, so that a misreading shows.
map_header <- function(grid, period) {
  ends <- trimws(format(grid$time[c(1, length(grid$time))]))
  c(
    Grid = sprintf("%d by %d cells", grid$geometry$nx, grid$geometry$ny),
    Time = paste0(
      count_of(length(grid$time), "layer"),
      if (grid$timed) sprintf(" from %s to %s", ends[1], ends[2]) else " in order, without dates",
      if (isTRUE(period > 0)) sprintf(", with a period of %g", signif(period, 5))
    )
  )
}
