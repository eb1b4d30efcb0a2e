# A web server on loopback, in another process. The last part of the path picks its behaviour.
serve_files <- function(body, port_file, log_file) {
  asked <- numeric()
  respond <- function(request) {
    if (request$REQUEST_METHOD == "GET") write(request$PATH_INFO, log_file, append = TRUE)
    name <- basename(request$PATH_INFO)
    # "busy-429-2-0" refuses two downloads with status 429, and asks for a wait of 0 seconds.
    busy <- strsplit(name, "-")[[1]]
    if (busy[1] == "busy") {
      if (request$REQUEST_METHOD == "GET") asked[name] <<- sum(asked[name], 1, na.rm = TRUE)
      if (asked[name] <= as.numeric(busy[3])) {
        wait <- if (!is.na(busy[4])) list("Retry-After" = utils::URLdecode(busy[4]))
        headers <- c(list("Content-Type" = "text/plain"), wait)
        return(list(status = as.integer(busy[2]), body = "", headers = headers))
      }
    }
    sent <- if (startsWith(name, "cut")) body[seq_len(length(body) / 2)] else body
    if (name == "corrupt") sent[10] <- !sent[10]
    # The server promises the whole file, sends half and dies.
    if (name == "cut") later::later(function() quit("no"), 0.2)
    promised <- length(if (name == "cut") body else sent)
    list(
      status = if (name == "absent") 404L else 200L, body = sent,
      headers = list("Content-Length" = as.character(promised), "Content-Encoding" = "identity")
    )
  }
  port <- httpuv::randomPort(host = "127.0.0.1")
  httpuv::startServer("127.0.0.1", port, list(call = respond))
  writeLines(as.character(port), paste0(port_file, ".part"))
  file.rename(paste0(port_file, ".part"), port_file)
  httpuv::service(0)
}

# Starts the server and makes it the mirror until `env` ends.
local_server <- function(body, env = parent.frame()) {
  testthat::skip_if_not_installed("callr")
  testthat::skip_if_not_installed("httpuv")
  folder <- withr::local_tempdir(.local_envir = env)
  port_file <- file.path(folder, "port")
  log_file <- file.path(folder, "log")
  file.create(log_file)
  process <- callr::r_bg(serve_files, list(body, port_file, log_file))
  withr::defer(process$kill(), envir = env)
  deadline <- Sys.time() + 60
  while (!file.exists(port_file) && process$is_alive() && Sys.time() < deadline) Sys.sleep(0.02)
  withr::local_envvar(
    RESKMD_MIRROR = paste0("http://127.0.0.1:", readLines(port_file), "/"),
    no_proxy = "127.0.0.1",
    .local_envir = env
  )
  list(requests = function() readLines(log_file), stop = function() process$kill())
}

local_cache <- function(env = parent.frame()) {
  cache <- file.path(withr::local_tempdir(.local_envir = env), "new", "cache")
  withr::local_envvar(RESKMD_CACHE = cache, .local_envir = env)
  cache
}

# A folder that mirrors `body` as each of `paths` in the paper's repository.
local_folder_mirror <- function(body, paths, env = parent.frame()) {
  mirror <- withr::local_tempdir("mirror {a} 100%", .local_envir = env)
  for (path in file.path(mirror, remote_sources[["paper"]], paths)) {
    dir.create(dirname(path), recursive = TRUE, showWarnings = FALSE)
    writeBin(body, path)
  }
  withr::local_envvar(RESKMD_MIRROR = mirror, .local_envir = env)
  mirror
}

sha256_of <- function(bytes) digest::digest(bytes, algo = "sha256", serialize = FALSE)
