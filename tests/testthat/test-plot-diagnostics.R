# Draws a figure, which must be silent and leave the theme alone, and returns one layer's data.
drawn_layer <- function(figure, layer) {
  withr::local_pdf(NULL)
  testthat::expect_length(figure$theme, 0)
  testthat::expect_silent(built <- ggplot2::ggplot_build(figure))
  testthat::expect_silent(ggplot2::ggplot_gtable(built))
  built$data[[layer]]
}

lynx_fit <- edmd(log(lynx), delay = 10, rank = 5)

test_that("spectra are drawn in the plane, coloured by residual", {
  points <- drawn_layer(autoplot(lynx_fit), 2)
  expect_equal(complex(real = points$x, imaginary = points$y), lynx_fit$eigenvalues)
  expect_length(unique(points$colour), length(unique(signif(lynx_fit$residuals))))
  withr::local_pdf(NULL)
  expect_s3_class(expect_invisible(plot(lynx_fit)), "ggplot")
  exact <- edmd_pairs(c(1, 0), c(0.5, 0), kernel_linear(), weights = c(1, 1)) |> suppressWarnings()
  expect_equal(drawn_layer(autoplot(exact), 2)$x, 0.5)
})

test_that("pseudospectra are drawn on a grid or at points", {
  expect_identical(nrow(drawn_layer(autoplot(pseudospectrum(lynx_fit, n = 11)), 1)), 121L)
  expect_equal(drawn_layer(autoplot(pseudospectrum(lynx_fit, z = c(1, 1i))), 1)$y, c(0, 1))
})

test_that("rolling spectra are drawn against ages and in the disc", {
  data <- data.frame(id = rep(1:2, each = 40), age = 40:1, x = sin(1:80) + cos(1:80 / 3))
  spectra <- roll_spectrum(data, x, age, by = id, age = TRUE, delay = 3, rank = 2, step = 10)
  points <- drawn_layer(autoplot(spectra), 2)
  expect_equal(points$x, -spectra$time)
  expect_equal(points$y, spectra$modulus)
  data$day <- as.Date("2020-01-01") + 1:40
  spectra <- roll_spectrum(data, x, day, by = id, delay = 3, rank = 2, step = 10)
  expect_equal(drawn_layer(autoplot(spectra, type = "disc"), 2)$x, Re(spectra$eigenvalue))
})

test_that("modes, eigenfunctions and the split are drawn", {
  modes <- koopman_modes(lynx_fit)
  expect_equal(drawn_layer(autoplot(modes), 1)$y, modes$amplitude)
  functions <- augment(lynx_fit)
  expect_equal(
    drawn_layer(autoplot(functions, modes = 2), 1)$y, c(Re(functions$.phi2), Im(functions$.phi2))
  )
  expect_equal(nlevels(drawn_layer(autoplot(functions), 1)$PANEL), sum(Im(modes$eigenvalue) >= 0))
  expect_error(autoplot(functions, modes = 9), class = "reskmd_error_argument")
  parts <- reskmd_decompose(sin(1:30), cos(1:30), cos(1:30) + sin(1:30 * 2) / 4, rank = 2)
  expect_equal(max(drawn_layer(autoplot(parts), 1)$ymax), max(parts$total))
})

test_that("forecasts are drawn after their data, or by step", {
  for (steps in c(1, 8)) {
    forecast <- predict(lynx_fit, steps = steps)
    expect_equal(drawn_layer(autoplot(forecast), 2)$y, forecast$x)
  }
  forecast <- predict(edmd(cbind(a = sin(1:50), b = cos(1:50 / 2)), rank = 5), steps = 4)
  expect_equal(drawn_layer(autoplot(forecast), 2)$y, c(forecast$a, forecast$b))
  fit <- edmd_pairs(sin(1:9), sin(1:9) / 2, kernel_linear())
  lines <- drawn_layer(autoplot(predict(fit, c(4, 8), steps = 2)), 1)
  expect_equal(lines$y, c(2, 1, 4, 2))
  expect_equal(drawn_layer(autoplot(augment(fit)), 1)$x, 1:9)
})

test_that("a monitor is drawn with its limits and alarms", {
  set.seed(1)
  quiet <- rnorm(300)
  monitor <- ews_monitor(quiet, window = 50, step = 10, indicators = ind_variance())
  expect_equal(drawn_layer(autoplot(monitor), 1)$y, as_tibble(monitor)$value)
  monitor <- ews_alarm(monitor, quiet, horizon = 100, n_surrogates = 39, null = "ar1")
  expect_identical(nrow(drawn_layer(autoplot(monitor), 4)), 0L)
  monitor <- update(monitor, 3 * rnorm(50))
  signals <- as_tibble(monitor)
  expect_equal(drawn_layer(autoplot(monitor), 3)$y, signals$upper[!is.na(signals$upper)])
  expect_equal(drawn_layer(autoplot(monitor), 4)$x, signals$time[which(signals$alarm)])
  points <- drawn_layer(autoplot(update(monitor, 1e4 * rnorm(10))), 4)
  expect_equal(points$shape[nrow(points)], 17)
  expect_lt(max(points$y), 4 * max(signals$upper, na.rm = TRUE))
  expect_error(autoplot(ews_monitor(window = 50)), class = "reskmd_error_too_short")
})
