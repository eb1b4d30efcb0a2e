# Progress over `total` units of work, until the frame `env` ends: a function that takes the units
# just finished, or NULL. It goes to progressr if the user has loaded that, else to a cli bar.
start_progress <- function(total, env = parent.frame()) {
  if (isFALSE(getOption("reskmd.progress")) || total == 0) {
    return(NULL)
  }
  relay <- if (isNamespaceLoaded("progressr")) progressr::progressor(total, envir = env)
  due <- proc.time()[["elapsed"]] + getOption("cli.progress_show_after", 2)
  done <- 0
  bar <- NULL
  function(amount) {
    done <<- done + amount
    if (!is.null(relay)) {
      return(relay(amount = amount))
    }
    # Making a bar takes longer than most runs do, so it waits until one proves long.
    if (!is.null(bar)) {
      cli::cli_progress_update(set = done, id = bar)
    } else if (proc.time()[["elapsed"]] > due && done < total) {
      bar <<- cli::cli_progress_bar(
        "Computing",
        total = total, auto_terminate = FALSE, .envir = env
      )
      cli::cli_progress_update(set = done, id = bar, force = TRUE)
    }
  }
}

# Runs `job`, which is worth `amount` units. It may report the units it has done so far.
with_progress_part <- function(progress, amount, job) {
  if (is.null(progress)) {
    return(job(NULL))
  }
  reported <- 0
  result <- job(function(done) {
    progress(done - reported)
    reported <<- done
  })
  progress(amount - reported)
  result
}
