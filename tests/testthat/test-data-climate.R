test_that("the Atlantic fingerprints are monthly, and differ by the global mean", {
  skip_without_mirror()
  amoc <- tipping_data("amoc")
  expect_equal(amoc$time, 1870 + (1:1812) / 12, tolerance = 1e-14)
  expect_equal(amoc$amoc0[1], 0.16395064)
  expect_equal(amoc$amoc1, amoc$amoc0 - amoc$global_mean, tolerance = 1e-6)
  expect_equal(amoc$amoc2, amoc$amoc0 - 2 * amoc$global_mean, tolerance = 1e-6)
})

test_that("the rows of an onset are the cold stretch that ends at it", {
  skip_without_mirror()
  core <- tipping_data("greenland")
  expect_identical(nrow(core), 18672L)
  expect_false(is.unsorted(-core$age, strictly = TRUE))
  before <- core[core$onset %in% "GI-8", ]
  expect_identical(unique(before$phase), "GS-9")
  expect_identical(unique(before$onset_age), 38220)
  expect_equal(range(before$depth), c(2070.05, 2094.6))
  expect_gt(mean(core$d18O[core$phase == "GI-8"]), mean(before$d18O) + 2)
  expect_identical(is.na(core$onset), !startsWith(core$phase, "GS"))
  last <- core[!is.na(core$onset) & !duplicated(core$onset, fromLast = TRUE), ]
  expect_lt(max(abs(last$age - last$onset_age)), 25)
})

test_that("a grid is the path of a cached file that keeps its extension", {
  skip_without_mirror()
  paths <- c(tipping_data("ndvi"), tipping_data("warming"))
  expect_identical(tools::file_ext(paths), c("tif", "nc"))
  expect_identical(file.size(paths), c(386329, 1824028))
  expect_true(all(paths %in% tipping_cache()$path))
})
