test_that("bound spectra are drawn apart, or refused", {
  skip_if_not_installed("dplyr")
  spectra <- list(lynx = resdmd(edmd(log(lynx), rank = 3)), nile = resdmd(edmd(Nile, rank = 2)))
  drawn <- ggplot2::layer_data(autoplot(dplyr::bind_rows(spectra, .id = "record")), 2)
  expect_equal(split(drawn$x, drawn$PANEL), lapply(spectra, function(x) Re(x$eigenvalue)),
    ignore_attr = TRUE
  )
  expect_cause(autoplot(dplyr::bind_rows(spectra)), "details", "drawn apart")
  logged <- dplyr::mutate(spectra$lynx, residual = log10(residual))
  expect_cause(autoplot(logged), "details", "negative")
})

test_that("a pseudospectrum keeps its eigenvalues only while its points stay put", {
  skip_if_not_installed("dplyr")
  fit <- edmd(log(lynx), rank = 3)
  plane <- pseudospectrum(fit, n = 5)
  upper <- dplyr::arrange(dplyr::filter(plane, Im(z) >= 0), residual)
  expect_equal(ggplot2::layer_data(autoplot(upper), 4)$x, Re(fit$eigenvalues))
  expect_cause(autoplot(dplyr::mutate(plane, z = 2 * z)), "details", "edited")
  other <- pseudospectrum(edmd(Nile, rank = 2), n = 5)
  expect_cause(autoplot(dplyr::bind_rows(plane, other)), "details", "several")
})

test_that("sorted modes of many channels keep each channel's name", {
  skip_if_not_installed("dplyr")
  set.seed(1)
  modes <- koopman_modes(edmd(replicate(30, ar1_series(50)), rank = 1))
  sorted <- dplyr::arrange(modes, amplitude)
  axis <- ggplot2::layer_scales(autoplot(sorted))$x
  expect_equal(axis$labels, sorted$channel[axis$breaks])
  expect_equal(ggplot2::layer_data(autoplot(sorted))$y, sorted$amplitude)
})

test_that("maps of modes follow their cells through verbs, or are refused", {
  skip_if_not_installed("dplyr")
  set.seed(2)
  modes <- koopman_modes(edmd(array(rnorm(12 * 40), c(3, 4, 40)), rank = 1))
  cells <- function(modes) {
    drawn <- ggplot2::layer_data(autoplot(modes, type = "phase"))
    sort(paste(drawn$x, drawn$y, drawn$fill))
  }
  expect_equal(cells(dplyr::arrange(modes, amplitude)), cells(modes))
  expect_length(intersect(cells(dplyr::filter(modes, cell <= 5)), cells(modes)), 5)
  expect_cause(autoplot(dplyr::mutate(modes, phase = phase * 180 / pi)), "details", "edited")
  expect_cause(autoplot(dplyr::mutate(modes, cell = cell + 1L)), "details", "edited")
})
