test_that("bad arguments are refused before anything is fetched", {
  withr::local_envvar(RESKMD_MIRROR = withr::local_tempdir())
  class <- "reskmd_error_argument"
  expect_error(tipping_data(), "saddle_node", class = class)
  expect_error(tipping_data("thermo"), "thermoacoustic", class = class)
  expect_error(tipping_data("hopf", raw = "yes"), "raw", class = class)
  expect_error(tipping_data("hopf", raw = TRUE), "simulated", class = class)
  expect_error(tipping_data("anoxia", seed = 1.5), "seed", class = class)
  expect_error(tipping_data("anoxia", sead = 2), "sead", class = class)
})

test_that("each set has its labelled series of 2,000 samples in rising time", {
  skip_without_mirror()
  counts <- list(
    saddle_node = c(10, 10), hopf = c(10, 10), thermoacoustic = c(19, 20),
    paleoclimate = c(8, 8), anoxia = c(26, 26)
  )
  for (name in names(counts)) {
    set <- tipping_data(name)
    expect_s3_class(set, "tbl_df")
    expect_named(set, c("id", "label", "time", if (name == "hopf") c("x1", "x2") else "x"))
    expect_identical(set$id, rep(seq_len(sum(counts[[name]])) - 1L, each = 2000))
    expect_identical(set$label, rep(1:0, 2000 * counts[[name]]))
    expect_false(any(tapply(set$time, set$id, is.unsorted, strictly = TRUE)))
    expect_true(all(is.finite(as.matrix(set))))
  }
})

test_that("raw records share ids, times and units with the sets, and pass their transition", {
  skip_without_mirror()
  extra <- list(
    thermoacoustic = NULL, paleoclimate = c("record", "proxy"),
    anoxia = c("transition_end", "sapropel", "core", "proxy")
  )
  for (name in names(extra)) {
    records <- tipping_data(name, raw = TRUE)
    expect_named(records, c("id", "time", "x", "transition", extra[[name]], "tsid"))
    expect_false(any(tapply(records$time, records$id, is.unsorted)))
    expect_true(all(tapply(records$time > records$transition, records$id, any)))

    set <- tipping_data(name)
    starts <- set[set$label == 1 & !duplicated(set$id), ]
    expect_identical(unique(records$id), starts$id)
    matches <- vapply(starts$id, function(id) {
      record <- records[records$id == id, ]
      start <- starts[starts$id == id, ]
      any(abs(record$time - start$time) < 1e-6 & abs(record$x - start$x) < 1e-9)
    }, logical(1))
    expect_true(all(matches))
  }
})

test_that("the anoxia records before their transition are those that ewstools was given", {
  skip_without_mirror()
  stored <- fetch_csv("bury", c(
    path = "test_empirical/anoxia/data/ews/df_ews_forced.csv",
    sha256 = "afc7d86887cd1b72181e3dd7a3eb5a47adf1e6c2a21a9b243430137bf1006e88"
  ))
  stored <- stored[order(stored$tsid, stored[["Variable label"]]), ]
  records <- tipping_data("anoxia", raw = TRUE)
  records <- records[records$time <= records$transition, ]
  expect_equal(records$time, stored[["Age [ka BP]"]])
  expect_equal(records$x, stored$state)
  expect_identical(records$proxy, stored[["Variable label"]])
})
