small <- data.frame(tau = c(0.9, 0.5, 0.5, 0.5, 0.1), tips = c(1, 1, 1, 0, 0))
columns_of <- function(result) as.list(plain_tibble(result))

test_that("a tie moves the curve diagonally and counts as half", {
  expect_equal(columns_of(ews_roc(small, tau, tips)), list(
    threshold = c(Inf, 0.9, 0.5, 0.1), fpr = c(0, 0, 0.5, 1), tpr = c(0, 1 / 3, 1, 1)
  ))
  expect_equal(ews_auc(small, "tau", "tips")$auc, 5 / 6)
  expect_equal(ews_auc(transform(small, tau = -tau), tau, tips)$auc, 1 / 6)
  expect_equal(ews_auc(transform(small, tau = 1), tau, tips)$auc, 0.5)
  expect_equal(ews_auc(transform(small, tau = c(Inf, 1, 1, 1, -Inf)), tau, tips)$auc, 5 / 6)
})

test_that("curves, areas and intervals are those of pROC", {
  skip_if_not_installed("pROC")
  withr::local_seed(1)
  for (i in 1:30) {
    tips <- sample(rep(0:1, sample(8:60, 2)))
    tau <- round(stats::rnorm(length(tips), tips * stats::runif(1, -1, 1.5)), sample(0:3, 1))
    level <- sample(c(0.5, 0.9, 0.99), 1)
    reference <- pROC::roc(tips, tau, levels = 0:1, direction = "<")
    curve <- ews_roc(data.frame(tau, tips), tau, tips)
    expect_equal(curve$tpr, rev(reference$sensitivities))
    expect_equal(curve$fpr, 1 - rev(reference$specificities))
    area <- ews_auc(data.frame(tau, tips), tau, tips, level = level)
    interval <- pROC::ci.auc(reference, conf.level = level, method = "delong")
    expect_equal(c(area$lower, area$auc, area$upper), as.numeric(interval))
  }
})

test_that("the interval stays within 0 and 1, and needs two series of each class", {
  expect_identical(ews_auc(small, tau, tips)$upper, 1)
  expect_equal(
    columns_of(ews_auc(small[c(1, 2, 5), ], tau, tips)),
    list(auc = 1, lower = NA_real_, upper = NA_real_)
  )
})

test_that("groups come from `by` or from dplyr, and keep their class", {
  both <- rbind(small, transform(small, tau = -tau))
  both$day <- as.Date("2020-01-02") - rep(0:1, each = 5)
  both$site <- factor("lake")
  areas <- ews_auc(both, tau, tips, by = c(site, day))
  expect_equal(
    columns_of(areas)[1:3],
    list(site = both$site[1:2], day = unique(both$day), auc = c(5, 1) / 6)
  )
  expect_identical(ews_roc(both, tau, tips, by = day)$day, rep(unique(both$day), each = 4))
  skip_if_not_installed("dplyr")
  expect_identical(ews_auc(dplyr::group_by(both, site), tau, tips, by = day), areas)
  curves <- ews_roc(both, tau, tips, by = day)
  expect_s3_class(dplyr::filter(curves, fpr < 1), "reskmd_roc")
  expect_false(inherits(dplyr::select(curves, -day), "reskmd_roc"))
})

test_that("the class that tips is never guessed", {
  expected <- ews_auc(small, tau, tips)
  named <- transform(small, tips = factor(ifelse(tips == 1, "tips", "{calm}")))
  expect_identical(ews_auc(transform(small, tips = tips == 1), tau, tips), expected)
  expect_identical(ews_auc(named, tau, tips, event = "tips"), expected)
  expect_equal(ews_auc(small, tau, tips, event = 0)$auc, 1 / 6)
  class <- "reskmd_error_column"
  expect_error(ews_auc(named, tau, tips), "\\{calm\\}", class = class)
  expect_error(ews_auc(named, tau, tips, event = "tip"), "event", class = class)
  expect_error(ews_auc(transform(small, tips = tips + 1), tau, tips), "event", class = class)
  expect_error(ews_auc(transform(small, tips = 1:5), tau, tips, event = 1), class = class)
})

test_that("missing rows are left out with a warning", {
  gappy <- rbind(small, data.frame(tau = c(NA, NaN, 3), tips = c(1, 0, NA)))
  expect_warning(area <- ews_auc(gappy, tau, tips), "3 rows", class = "reskmd_warning_missing")
  expect_identical(area, ews_auc(small, tau, tips))
})

test_that("groups with one class get NA and one warning, and cost the others nothing", {
  sites <- rbind(small[1:2, ], small, small[4:5, ])
  sites$site <- rep(c("{a}", "b", "c 5%"), c(2, 5, 2))
  class <- "reskmd_warning_one_class"
  expect_no_warning(
    expect_warning(areas <- ews_auc(sites, tau, tips, site), "\\{a\\}.*c 5%", class = class)
  )
  expect_equal(areas$auc, c(NA, 5 / 6, NA))
  expect_warning(curves <- ews_roc(sites, tau, tips, site), class = class)
  expect_equal(curves$fpr, c(NA, 0, 0, 0.5, 1, NA))
  expect_warning(area <- ews_auc(small[1:2, ], tau, tips), class = class)
  expect_identical(area$auc, NA_real_)
})

test_that("bad arguments and columns are refused", {
  class <- "reskmd_error_argument"
  expect_error(ews_auc(small$tau, tau, tips), "data frame", class = class)
  expect_error(ews_auc(small, tau), "truth", class = class)
  expect_error(ews_auc(small, tau, tips, level = 95), "level", class = class)
  expect_error(ews_auc(small, tau, tips, event = 0:1), "event", class = class)
  expect_error(ews_roc(small, tau, tips, levle = 0.9), "levle", class = class)
  class <- "reskmd_error_column"
  expect_error(ews_roc(small, absent, tips), "absent", class = class)
  expect_error(ews_roc(small, c(tau, tips), tips), "one column", class = class)
  expect_error(ews_roc(transform(small, tau = "1"), tau, tips), "numeric", class = class)
  expect_error(ews_roc(transform(small, tips = I(as.list(tips))), tau, tips), "tips", class = class)
  expect_error(ews_roc(small[0, ], tau, tips), "no rows", class = class)
  expect_error(ews_auc(transform(small, auc = 1), tau, tips, auc), "auc", class = class)
})
