# What users read, kept word for word so that a change to it shows in review. The tables are short
# and narrow, as the notes that tibble puts below larger ones differ between its versions.
pond <- tibble::tibble(
  day = as.Date("2020-01-01") + 0:59, age = 10 * (60:1),
  level = round(10 + sin((1:60)^2) * exp(1:60 / 40), 2), algae = round(cos((1:60)^3), 2)
)
cheap <- list(ind_variance(), ind_ac1())
signals <- ews(pond, level, day, indicators = cheap, step = 15)
core <- ews(pond, level, age, age = TRUE, indicators = ind_variance(), step = 10)
fit <- edmd(pond, level, day, delay = 4, rank = 2)

# The class and words of the first condition, without the frame that testthat's versions differ in.
told <- function(code) {
  condition <- tryCatch(code, error = identity, warning = identity)
  stopifnot(inherits(condition, c("reskmd_error", "reskmd_warning")))
  # Newer versions of tidyselect have changed one word.
  words <- sub("Can't select columns", "Can't subset columns", conditionMessage(condition))
  cat(class(condition)[1], strsplit(gsub("\n +", " ", words), "\n")[[1]], sep = "\n")
}

test_that("results print", {
  withr::local_seed(1)
  scores <- data.frame(tau = c(0.9, 0.2, 0.4, -0.3), tips = c(TRUE, TRUE, FALSE, FALSE))
  expect_snapshot({
    signals
    ews(pond, level, age, age = TRUE, step = 30, detrend = detrend_loess(0.5), expanding = TRUE)
    ews_trend(signals)
    ews_test(core, 19, threads = 1)
    ews_sensitivity(pond, level, indicators = ind_ac1(), window = c(20, 30))
    ews_roc(scores, tau, tips)
    ews_auc(scores, tau, tips)
    writeLines(utils::head(utils::capture.output(fit), 3))
    predict(fit, steps = 2)
    ews_monitor(pond, level, day, indicators = cheap, window = 20, history = 5)
  })
})

# A lake that recovers ever more slowly, and one that does not.
lakes <- withr::with_seed(1, {
  level <- function(memory) {
    x <- stats::rnorm(200)
    for (i in 2:200) x[i] <- x[i] + memory[i] * x[i - 1]
    round(10 + x, 2)
  }
  tibble::tibble(
    lake = rep(c("slowing", "steady"), each = 200), year = rep(1801:2000, 2),
    level = c(level(exp(-1.2 * sqrt(1 - 1:200 / 205))), level(rep(0.5, 200)))
  )
})
dirty <- within(lakes[201:400, ], level <- replace(level + 12 * (year > 1900), 30, 40))

test_that("verdicts and screens print", {
  withr::local_seed(1)
  expect_snapshot({
    ews_assess(lakes, level, year, by = lake)
    ews_assess(lakes[1:200, ], level, year, n_surrogates = 0)
    ews_assess(dirty, level, year)
    ews_screen(dirty, level, year)
    told(ews_assess(lakes[1:200, ], level, year, n_surrogates = 9))
  })
})

test_that("recovery rates and tipping times print", {
  withr::local_seed(1)
  rates <- ews_recovery(lakes, level, year, by = lake)
  expect_snapshot({
    rates[rates$time %in% c(1801, 2000), ]
    ews_tipping_time(lakes, level, year, by = lake)
  })
})

test_that("maps print", {
  withr::local_seed(1)
  field <- array(rbind(lakes$level[1:200], lakes$level[201:400], NA, 1), c(2, 2, 200))
  map <- ews_map(field)
  expect_snapshot({
    map
    summary(map)
    ews_map(field, indicators = ind_ac1(), n_surrogates = 0)
  })
})

test_that("results print after verbs", {
  other <- ews(pond, algae, day, indicators = ind_ac1(), window = 40, step = 15)
  expect_snapshot({
    dplyr::group_by(signals, indicator)
    dplyr::bind_rows(level = signals, algae = other, .id = "variable")
    signals[1:2, c("time", "value")]
  })
})

test_that("settings print", {
  expect_snapshot({
    ind_reskmd(kernel_rbf(0.1), delay = 4)
    ind_ac(2)
    kernel_polynomial()
    detrend_gaussian()
    detrend_season(12)
  })
})

test_that("edited results are refused in these words", {
  expect_snapshot({
    told(ews_trend(dplyr::mutate(core, time = abs(time - 154))))
    told(ews_trend(rbind(signals, signals)))
    told(ews_trend(signals[c("time", "value")]))
    told(ews_trend(replace(core, "time", list(c(NA, core$time[-1])))))
    told(ews_test(tidy(signals)))
    told(autoplot(signals[0, ]))
    told(autoplot(rbind(predict(fit), predict(edmd(pond[1:50, ], level, day, delay = 4)))))
  })
})

test_that("faulty series are refused or warned of in these words", {
  expect_snapshot({
    told(ews(pond, depth, day))
    told(ews(pond, time = day))
    told(ews(pond, level, age))
    told(ews(pond[c(1:30, 30:60), ], level, day))
    told(ews(pond[-(20:22), ], level, day))
    told(ews(replace(pond$level, 7:8, NA)))
    told(ews(replace(pond$level, 7, Inf)))
    told(ews(as.character(pond$level)))
    told(ews(pond$level[1:4]))
    told(ews(rep(1, 60)))
  })
})

test_that("faulty arguments are refused in these words", {
  expect_snapshot({
    told(ews(pond, level, day, windw = 20))
    told(ews(pond, level, day, window = 100))
    told(ews(pond, level, day, window = -1))
    told(ews(pond, level, day, indicators = "variance"))
    told(ews(pond, level, day, detrend = "loess"))
    told(ews_test(signals, null = "furier"))
    told(ews_test(signals, block = 5))
    told(ews_auc(data.frame(tau = 1:3, tips = TRUE), tau, tips))
    told(kernel_rbf(-1))
  })
})
