# How often a map's q-values mislead, and how much they find. Fields have 400 cells and 480 months.
source("inst/bench/maps-common.R")
set.seed(1)

found <- function(map) !is.na(map$q_value) & map$q_value <= 0.05

# The mean of `measure` over maps, with its 95% interval.
row_of <- function(fields, counted, maps, measure, target = "") {
  values <- unlist(lapply(maps, measure))
  interval <- if (is.logical(values)) {
    stats::binom.test(sum(values), length(values))$conf.int
  } else if (length(values) > 1) {
    pmin(pmax(mean(values) + c(-1.96, 1.96) * stats::sd(values) / sqrt(length(values)), 0), 1)
  } else {
    c(NA, NA)
  }
  data.frame(
    fields = fields, count = length(maps), measure = counted, share = mean(values),
    lower = interval[1], upper = interval[2], target = target
  )
}

any_found <- function(fields, maps, target = "") {
  row_of(fields, "fields with any significant cell", maps, function(map) any(found(map)), target)
}

patch <- as.vector(outer(1:20 %in% 7:14, 1:20 %in% 8:12, `&`))
slowing <- function(t) 0.5 + patch * 0.43 * (t - 1) / 479
patch_found <- function(map) mean(found(map)[patch])

# As a satellite sees vegetation: skewed, with a tenth of the months lost and some darkened.
cloudy <- function(field) {
  luck <- stats::runif(length(field))
  exp(field / 5) * ifelse(luck < 0.1, NA, ifelse(luck < 0.12, 0.3, 1))
}

correlated <- maps_of(300)
independent <- maps_of(150, reach = 0)
patches <- maps_of(30, slowing)
detrend <- list(detrend_season(), detrend_linear())
ac1_correlated <- maps_of(100, indicators = ind_ac1(), detrend = detrend)
ac1_patches <- maps_of(20, slowing, indicators = ind_ac1(), detrend = detrend)

report(rbind(
  any_found("No signal, correlated cells", correlated, "at most 0.07"),
  row_of("No signal, correlated cells", "cells with p at most 0.05", correlated, function(map) {
    mean(map$p_value <= 0.05, na.rm = TRUE)
  }),
  any_found("No signal, independent cells", independent),
  row_of("No signal, independent cells", "cells with p at most 0.001", independent, function(map) {
    mean(map$p_value <= 0.001, na.rm = TRUE)
  }),
  any_found("No signal, correlated cells, skew and clouds", maps_of(100, spoil = cloudy)),
  row_of("A patch slows", "its cells found", patches, patch_found, "at least 0.5"),
  row_of("A patch slows", "significant cells outside it", patches, function(map) {
    sum(found(map)[!patch]) / max(1, sum(found(map)))
  }),
  row_of(
    "Steady warming", "significant cells", list(ews_map(tipping_data("warming"))),
    function(map) mean(found(map)), "under 0.02"
  ),
  any_found("No signal, correlated cells; by tau of ac1", ac1_correlated),
  row_of("A patch slows; by tau of ac1", "its cells found", ac1_patches, patch_found)
), "maps-discoveries")
