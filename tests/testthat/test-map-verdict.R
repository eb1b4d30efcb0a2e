test_that("a cell gets the score of ews_assess(), whatever its gaps and season", {
  withr::local_seed(1)
  cube <- noisy_cube(3, 2, 240) + rep(5 * sin(1:240 * pi / 6), each = 6)
  cube[1, 1, 1:17] <- NA
  cube[2, 1, c(20:23, 50, 230:240)] <- NA
  cube[3, 2, sample(240, 40)] <- NA
  monthly <- cube_dates(cube)
  cases <- list(
    list(time = monthly), list(time = monthly, detrend = NULL, window = 0.3),
    list(time = 1:240, period = 12), list(time = monthly, period = NA),
    list(time = monthly, na = "interpolate"), list(time = cumsum(stats::runif(240, 1, 3))),
    list(time = seq(monthly[1], by = "month", length.out = 243)[-c(9, 80, 81)])
  )
  quietly <- function(code) suppressMessages(suppressWarnings(code, classes = "reskmd_warning"))
  for (case in cases) {
    map <- quietly(rlang::exec(ews_map, cube, n_surrogates = 0, !!!case))
    table <- data.frame(cell = 1:6, time = rep(case$time, each = 6), value = as.vector(cube))
    alone <- quietly(rlang::inject(
      ews_assess(table, value, time, by = cell, n_surrogates = 0, !!!case[-1])
    ))
    expect_equal(map$score, tidy(alone)$score)
    expect_equal(tidy(quietly(map_cell(map, 2, as = "evidence")))$score, map$score[2])
  }
  expect_named(map, c(
    "cell", "x", "y", "score", "p_value", "q_value", "kind", "verdict", "reason"
  ))
  expect_true(all(is.na(map[c("p_value", "q_value", "kind", "verdict")])))
})

test_that("the slowing cell alone is losing stability, at its own place by every route", {
  skip_without_grids()
  withr::local_seed(2)
  routes <- cube_routes(noisy_cube(4, 3, 600, slowing = cbind(3, 1), from = 0.2))
  for (route in names(routes)) {
    map <- ews_map(routes[[route]], level = 0.01)
    losing <- map[map$verdict == "losing stability", ]
    expect_equal(c(losing$x, losing$y), c(230, 35), label = route)
    doubted <- grepl("no projection", unlist(tell_map(map, glance(map))))
    expect_equal(doubted, route == "array", label = route)
    expect_equal(losing$kind, "fold-like", label = route)
    expect_equal(is.na(map$kind), map$q_value > 0.01, label = route)
  }
  weights <- cos(c(35, 40, 45) * pi / 180)
  expect_equal(glance(map)$area_losing, weights[1] / (4 * sum(weights)))
  expect_output(print(map), "8.93% of the area appears to be losing stability")
})

test_that("a cell that cannot be judged has a reason and no verdict", {
  withr::local_seed(3)
  cube <- noisy_cube(3, 2, 200)
  cube[1, 1, ] <- NA
  cube[2, 1, ] <- 7
  cube[3, 1, -(1:8)] <- NA
  cube[1, 2, ] <- 1:200
  expect_no_condition(map <- ews_map(cube))
  expect_equal(map$reason, c("masked", "constant", "too short", "no fluctuations", NA, NA))
  for (column in c("score", "p_value", "q_value", "verdict")) {
    expect_equal(is.na(map[[column]]), !is.na(map$reason), label = column)
  }
  expect_warning(ews_map(cube[, , 1:5]), class = "reskmd_warning_no_cells")
  expect_error(ews_map(cube, window = -1), class = "reskmd_error_argument")
  for (window in c(5, 300)) {
    expect_error(ews_map(cube, window = window), "window", class = "reskmd_error_too_short")
  }
})

test_that("a cell's verdict depends on no other cell, block or thread", {
  cube <- withr::with_seed(4, noisy_cube(6, 4, 200, slowing = cbind(1:2, 2), from = 0.2))
  cube[3, , ] <- cube[3, , ] + rep(9 * sin(1:200 / 3), each = 4)
  cube[4, , 90] <- 50
  cube[5, 2, 30:60] <- NA
  whole <- withr::with_seed(5, ews_map(cube, na = "omit", threads = 2))
  local_blocks(1, 200)
  expect_identical(withr::with_seed(5, ews_map(cube, na = "omit", threads = 1)), whole)
})
