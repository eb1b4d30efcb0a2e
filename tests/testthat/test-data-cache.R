body <- as.raw(1:100)

test_that("an unused cache is empty and is not created", {
  cache <- local_cache()
  expect_named(tipping_cache(), c("file", "source", "bytes", "modified", "path"))
  expect_identical(nrow(tipping_cache_clear()), 0L)
  expect_false(dir.exists(cache))
})

test_that("only the package's own files are listed and cleared", {
  cache <- local_cache()
  local_folder_mirror(body, "a/table.csv")
  path <- fetch_file("paper", "a/table.csv", sha256_of(body))
  others <- c("paper-draft.tex", "table.csv")
  file.create(file.path(cache, others))
  expect_identical(
    tipping_cache()[c("file", "source", "bytes", "path")],
    tibble::tibble(file = "table.csv", source = "paper", bytes = 100, path = path)
  )

  abandoned <- new_partial_file(path)
  expect_setequal(expect_invisible(tipping_cache_clear())$path, c(path, abandoned))
  expect_setequal(list.files(cache), others)
})

test_that("files of one name and different content are kept apart", {
  local_cache()
  local_folder_mirror(body, "a/weights")
  fetch_file("paper", "a/weights", sha256_of(body))
  local_folder_mirror(rev(body), "b/weights")
  fetch_file("paper", "b/weights", sha256_of(rev(body)))
  expect_identical(tipping_cache()$file, c("weights", "weights"))
})

test_that("a cache that cannot be written is named", {
  local_folder_mirror(body, "file")
  withr::local_envvar(RESKMD_CACHE = withr::local_tempfile(lines = "a file, not a folder"))
  expect_error(
    fetch_file("paper", "file", sha256_of(body)), "RESKMD_CACHE",
    class = "reskmd_error_cache"
  )
})

test_that("the cache defaults to R's folder for the user", {
  withr::local_envvar(RESKMD_CACHE = NA)
  expect_identical(cache_dir(), path.expand(tools::R_user_dir("reskmd", "cache")))
})

test_that("a download prunes what is long unused or abandoned, and nothing else", {
  cache <- local_cache()
  local_folder_mirror(body, c("old", "used", "recent", "new"))
  fetch <- function(name) fetch_file("paper", name, sha256_of(body))
  paths <- vapply(c("old", "used", "recent"), fetch, "", USE.NAMES = FALSE)
  paths <- c(paths, replicate(2, new_partial_file(paths[1])), file.path(cache, "mine"))
  file.create(paths[6])
  Sys.setFileTime(paths, Sys.time() - 86400 * c(400, 400, 300, 2, 0, 400))
  fetch("used")
  fetch("new")
  expect_identical(file.exists(paths), c(FALSE, TRUE, TRUE, FALSE, TRUE, TRUE))
})
