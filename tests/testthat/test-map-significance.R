# Cells whose surrogates each beat them with the probability `chance`. The gaps between such
# surrogates are drawn ahead, so the p-value of drawing for ever is known.
refine_known <- function(chance, level = 0.05, done = 199) {
  gaps <- matrix(stats::rgeom(length(chance) * tail_count, chance) + 1, ncol = tail_count)
  hits <- t(apply(gaps, 1, cumsum))
  last <- hits[, tail_count]
  tests <- tibble::tibble(
    cell = seq_along(chance), drawn = done, exceeded = rowSums(hits <= done),
    p_value = tail_count / last
  )
  refined <- refine_p_values(tests, done, level, function(rows, from, to) {
    own <- hits[rows$cell, , drop = FALSE]
    list(drawn = pmin(last[rows$cell], to) - from, exceeded = rowSums(own > from & own <= to))
  })
  list(refined = refined, endless = tail_count / last)
}

test_that("the discoveries are those of drawing for ever", {
  withr::local_seed(1)
  for (signals in c(0, 1, 5, 200)) {
    made <- refine_known(c(10^stats::runif(signals, -8, -2), stats::runif(2000 - signals)))
    expect_equal(made$refined$q_value <= 0.05, stats::p.adjust(made$endless, "BH") <= 0.05)
    expect_true(all(made$refined$p_value >= made$endless))
  }
})

test_that("one clear cell among 20,000 is found, and the others draw few surrogates", {
  withr::local_seed(2)
  refined <- refine_known(c(1e-9, stats::runif(19999)))$refined
  expect_lte(refined$q_value[1], 0.05)
  expect_lt(mean(refined$drawn[-1] - 199), 60)
})

test_that("cells without a p-value do not count as tests", {
  tests <- tibble::tibble(drawn = c(99, 0, 99), exceeded = c(3, 0, 9), p_value = c(0.02, NA, 0.05))
  expect_equal(refine_p_values(tests, 99, 0.05, NULL)$q_value, c(0.04, NA, 0.05))
})

test_that("a cell whose surrogates all fail does not draw for ever", {
  tests <- tibble::tibble(drawn = c(1, 9), exceeded = c(0, 5), p_value = c(0.5, 5 / 9))
  refined <- refine_p_values(tests, 9, 0.05, function(...) list(drawn = 0, exceeded = 0))
  expect_equal(refined$p_value, c(3 / 4, 5 / 9))
})
