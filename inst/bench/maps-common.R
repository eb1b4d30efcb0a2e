# What the benchmarks of maps share.
source("inst/bench/common.R")
source("inst/bench/plain-pixel.R")

months <- seq(as.Date("1981-01-01"), by = "month", length.out = 480)

# An array of `side` by `side` cells and 480 months: a season and a trend, plus an autoregression
# whose coefficient is `memory(t)`, one for all cells or one for each. The shocks of two cells
# `reach` apart have a correlation of exp(-1 / 2).
simulate_field <- function(side, memory = function(t) 0.5, reach = 0) {
  burn_in <- 50
  blur <- diag(side)
  if (reach > 0) {
    blur <- outer(seq_len(side), seq(1 - 2 * reach, side + 2 * reach), function(cell, source) {
      exp(-(cell - source)^2 / reach^2)
    })
    blur <- blur / sqrt(rowSums(blur^2))
  }
  field <- array(0, c(side, side, length(months)))
  state <- 0
  for (t in seq(1 - burn_in, length(months))) {
    shocks <- matrix(stats::rnorm(ncol(blur)^2), ncol(blur))
    if (reach > 0) shocks <- blur %*% shocks %*% t(blur)
    state <- memory(max(t, 1)) * state + shocks
    if (t > 0) field[, , t] <- state + 3 * sin(2 * pi * t / 12) + t / 240
  }
  field
}

# The maps of `count` fields of 400 cells, each passed through `spoil` first.
maps_of <- function(count, memory = function(t) 0.5, reach = 2, spoil = identity, ...) {
  lapply(seq_len(count), function(i) {
    ews_map(spoil(simulate_field(20, memory, reach)), time = months, na = "omit", ...)
  })
}

# A NetCDF file of packed integers, stored layer by layer as archives have them. `layer(t)` gives
# the values of a month.
write_field <- function(side, layer) {
  path <- tempfile(fileext = ".nc")
  axes <- list(
    ncdf4::ncdim_def("lon", "degrees_east", seq_len(side) / 20),
    ncdf4::ncdim_def("lat", "degrees_north", seq_len(side) / 20),
    ncdf4::ncdim_def("time", "days since 1970-01-01", as.double(months), unlim = TRUE)
  )
  size <- c(side, side, 1)
  variable <- ncdf4::ncvar_def("ndvi", "", axes, -32768, prec = "short", chunksizes = size)
  file <- ncdf4::nc_create(path, variable, force_v4 = TRUE)
  on.exit(ncdf4::nc_close(file))
  ncdf4::ncatt_put(file, "ndvi", "scale_factor", 1e-3)
  for (t in seq_along(months)) {
    ncdf4::ncvar_put(file, "ndvi", as.integer(round(1e3 * layer(t))), c(1, 1, t), size)
  }
  path
}
