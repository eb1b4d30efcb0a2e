body <- as.raw(rep(0:255, 200))
sha256 <- sha256_of(body)
bytes_of <- function(path) readBin(path, "raw", file.size(path))

test_that("a file is downloaded from its pinned commit, once, and again if it is damaged", {
  cache <- local_cache()
  server <- local_server(body)
  path <- fetch_file("bury", "data/good", sha256)
  expect_identical(bytes_of(path), body)
  expect_identical(list.files(cache, full.names = TRUE), path)
  expect_match(server$requests(), "^/ThomasMBury/deep-early-warnings-pnas/[0-9a-f]{40}/data/good$")

  expect_identical(fetch_file("bury", "data/good", sha256), path)
  expect_length(server$requests(), 1)

  writeBin(rev(body), path)
  expect_identical(bytes_of(fetch_file("bury", "data/good", sha256)), body)
  expect_length(server$requests(), 2)

  server$stop()
  expect_identical(fetch_file("bury", "data/good", sha256), path)
})

test_that("a failed download names its cause, warns of nothing and leaves nothing", {
  cache <- local_cache()
  server <- local_server(body)
  expect_failed <- function(path, class, text) {
    expect_no_warning(expect_error(fetch_file("paper", path, sha256), text, class = class))
    expect_length(list.files(cache, all.files = TRUE, no.. = TRUE), 0)
  }
  expect_failed("cut-unannounced", "reskmd_error_checksum", "damaged")
  expect_failed("corrupt", "reskmd_error_checksum", "damaged")
  expect_failed("absent", "reskmd_error_download", "404 Not Found")
  expect_failed("cut", "reskmd_error_download", "try again")
  server$stop()
  expect_failed("good", "reskmd_error_download", "offline")
  expect_error(tipping_data("hopf"), "RESKMD_MIRROR", class = "reskmd_error_download")
})

test_that("a busy server is asked again after the wait it names, and is not blamed on the line", {
  local_cache()
  server <- local_server(body)
  fetch <- function(name) fetch_file("paper", name, sha256)
  tries <- function(name) sum(endsWith(server$requests(), name))
  waited <- system.time(path <- fetch("busy-429-2-0.2"))[["elapsed"]]
  expect_identical(bytes_of(path), body)
  expect_identical(tries("busy-429-2-0.2"), 3L)
  expect_gte(waited, 0.39)
  expect_identical(bytes_of(fetch("busy-503-1")), body)

  class <- "reskmd_error_download"
  expect_error(fetch("busy-429-9-0"), "limits the rate", class = class)
  expect_identical(tries("busy-429-9-0"), 5L)
  expect_error(fetch("busy-429-9-3600"), "60 minutes", class = class)
  expect_identical(tries("busy-429-9-3600"), 1L)
  date <- utils::URLencode("Fri, 01 Jan 2100 00:00:00 GMT", reserved = TRUE)
  expect_error(fetch(paste0("busy-503-9-", date)), "busy or down.*[0-9]{7} minutes", class = class)
  expect_error(fetch("absent"), "404", class = class)
  expect_identical(tries("absent"), 1L)
})

test_that("a file is read though file.access() denies it, as on a network drive", {
  local_cache()
  local_folder_mirror(body, "file")
  table <- text_file(c("t,x", "1,2", "2,3"))
  allowed <- base::file.access
  deny <- function(names, mode = 0) if (mode == 4) -1L else allowed(names, mode)
  unlockBinding("file.access", baseenv())
  assign("file.access", deny, baseenv())
  withr::defer({
    assign("file.access", allowed, baseenv())
    lockBinding("file.access", baseenv())
  })
  expect_identical(bytes_of(fetch_file("paper", "file", sha256)), body)
  expect_identical(read_series(table)$x, c(2, 3))
})

test_that("a folder serves as the mirror, and is checked like a download", {
  local_cache()
  local_folder_mirror(body, "a/file")
  expect_identical(bytes_of(fetch_file("paper", "a/file", sha256)), body)
  expect_error(fetch_file("paper", "a/file", sha256_of(rev(body))), class = "reskmd_error_checksum")
  expect_error(
    fetch_file("paper", "a/other", sha256), "mirror \\{a\\} 100%",
    class = "reskmd_error_download"
  )
})

test_that("the mirror defaults to GitHub", {
  withr::local_envvar(RESKMD_MIRROR = NA)
  expect_identical(mirror_root(), "https://raw.githubusercontent.com")
})
