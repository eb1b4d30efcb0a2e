# From the definition, with a weight for every pair of cells.
dense_moran <- function(layer, wraps = FALSE) {
  kept <- !is.na(layer)
  across <- abs(outer(row(layer)[kept], row(layer)[kept], `-`))
  if (wraps) across <- pmin(across, nrow(layer) - across)
  weights <- across + abs(outer(col(layer)[kept], col(layer)[kept], `-`)) == 1
  z <- layer[kept] - mean(layer[kept])
  sum(kept) / sum(weights) * sum(weights * outer(z, z)) / sum(z^2)
}

test_that("both are their layers' means, around masks and gaps", {
  set.seed(1)
  field <- array(rnorm(6 * 5 * 90), c(6, 5, 90)) + 1:6
  field[2, 2, ] <- field[6, 1, ] <- field[, , 30] <- NA
  roll <- function(values) plain_roll(values, 10, 2, function(x) mean(x, na.rm = TRUE))
  both <- list(ind_moran(), ind_spatial_variance())
  got <- ews(field, indicators = both, window = 10, step = 2, na = "omit")$value
  variances <- apply(field, 3, function(layer) var(c(layer), na.rm = TRUE))
  expect_equal(got, c(roll(apply(field, 3, dense_moran)), roll(variances)))

  early <- field[, , 1:20]
  rest <- aperm(apply(early, 1:2, function(x) if (anyNA(x)) x else without_line(x)), c(2, 3, 1))
  expect_equal(
    whole_window(early, list(ind_moran(TRUE), ind_spatial_variance(TRUE))),
    whole_window(rest, both)
  )
  dimnames(early) <- list(lon = 0:5 * 60, lat = 1:5, NULL)
  expect_equal(whole_window(early, ind_moran()), mean(apply(early, 3, dense_moran, wraps = TRUE)))
})

test_that("a chessboard gives -1, and a flat field nothing", {
  board <- outer(outer((-1)^(1:4), (-1)^(1:6)), 0:9) + 0.1
  expect_equal(whole_window(board, ind_moran()), -1)
  flat <- array(0.1, c(3, 3, 9))
  expect_warning(got <- whole_window(flat, ind_moran()), class = "reskmd_warning_constant")
  expect_identical(got, NA_real_)
  expect_identical(whole_window(flat, ind_spatial_variance()), 0)
})

test_that("what is no field is refused", {
  expect_cause(ews(EuStockMarkets, indicators = ind_moran()), "grid", "neighbours")
  expect_cause(ews(Nile, indicators = ind_spatial_variance()), "column")
  expect_cause(ews(array(c(1, NA, 2), c(3, 1, 9)), indicators = ind_moran()), "grid", "touch")
})
