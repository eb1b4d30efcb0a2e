#' Delay vectors of a series
#'
#' One measurement rarely tells the whole state of a system, but its recent history can stand in for
#' what was not measured. A delay vector is that history: the last `delay` samples of every channel.
#' This lays them out as a table (a Hankel matrix), as [edmd()] and [roll_reskmd()] see them.
#'
#' @inheritParams series
#' @inheritParams ind_reskmd
#' @return A tibble with a row for each delay vector: the `by` columns, the `time` of its newest
#'   sample, and a column for each channel and delay, oldest first. `x_lag2` is `x` two samples
#'   earlier.
#' @export
#' @examples
#' hankel_embed(Nile, delay = 3, lag = 2)
hankel_embed <- function(data, value = NULL, time = NULL, ..., by = NULL, delay = NULL, lag = 1,
                         age = NULL, na = "error", transition = NULL) {
  check_no_dots(...)
  check_size(delay, allow_null = TRUE)
  check_count(lag)
  set <- as_series_set(
    data, rlang::enquo(value), rlang::enquo(time), rlang::enquo(by), age, na,
    rlang::enquo(transition)
  )
  check_free_names(set$keys, "time")
  # All series share the columns, so a share is of the shortest.
  usable <- is_usable(set)
  delay <- resolve_delay(delay, lag, min(lengths(set$rows[usable])))
  set$problems[usable] <- try_each(lengths(set$rows[usable]), function(samples) {
    check_delay(delay, lag, samples, states = 1)
  })$problems
  stop_if_none_usable(set)
  warn_of_problems(describe_problems(set))

  usable <- which(is_usable(set))
  lengths <- lengths(set$rows[usable])
  counts <- lengths - (delay - 1) * lag
  check_memory(8 * sum(counts) * delay * length(set$channels), "The result", "Lower {.arg delay}")
  newest <- sequence(counts, from = cumsum(lengths) - counts + 1)
  values <- do.call(rbind, set$values[usable])
  back <- rep(as.integer((delay - 1):0 * lag), each = ncol(values))
  channel <- rep(seq_len(ncol(values)), delay)
  columns <- Map(function(j, k) values[newest - k, j], channel, back)
  names(columns) <- paste0(set$channels[channel], "_lag", back)
  time <- set$time[unlist(set$rows[usable])[newest]]
  plain_tibble(c(vctrs::vec_slice(set$keys, rep(usable, counts)), list(time = time), columns))
}
