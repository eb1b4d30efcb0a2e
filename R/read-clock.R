# Times of day, and the instants that they mean in a time zone.

clock_pattern <- paste0(
  "([0-9]{1,2})(?::|(?<=[T_]..))([0-9]{2})(?::?([0-9]{2}(?:[.,][0-9]+)?))? ?([AP]M)?",
  " ?(Z|UTC|GMT|[-+][0-9]{2}(?::?[0-9]{2})?)?"
)

# `seconds` since midnight, in UTC if the text has a zone, and whether it is `local` instead.
parse_clock <- function(cells) {
  parts <- sub("^$", "0:00", cells)
  parts <- capture(parts, paste0("[T_]?", clock_pattern), c("h", "m", "s", "half", "zone"))
  number <- function(text) replace(as.numeric(chartr(",", ".", text)), !nzchar(text), 0)
  hour <- number(parts$h)
  hour <- ifelse(nzchar(parts$half), hour %% 12 + 12 * (toupper(parts$half) == "PM"), hour)
  seconds <- 3600 * hour + 60 * number(parts$m) + number(parts$s)
  seconds[hour > 24 | number(parts$m) > 59 | number(parts$s) >= 61] <- NA
  zone <- gsub("[^0-9]", "", parts$zone)
  offset <- 3600 * number(substr(zone, 1, 2)) + 60 * number(substr(zone, 3, 4))
  offset <- ifelse(startsWith(parts$zone, "-"), -offset, offset)
  vctrs::data_frame(seconds = seconds - offset, local = parts$zone %in% "")
}

add_clock <- function(dates, clock, column, tz) {
  shown <- instant <- 86400 * as.numeric(dates) + as.numeric(clock$seconds)
  if (tz != "UTC") instant[clock$local] <- from_local_clock(shown[clock$local], tz)
  skipped <- which(is.na(instant) & !is.na(shown))
  if (length(skipped) == 0) {
    return(.POSIXct(instant, tz))
  }
  warn_text_column(
    column, paste("a time that does not exist in", tz, "because summer time skips it"),
    "If the clock ignores summer time (daylight saving), give a fixed {.arg tz}, such as
     {.val Etc/GMT-1} for UTC+1.", skipped
  )
}

# A clock time that summer time skips becomes NA. One that it repeats is the earlier instant
# until the clock has been seen to go back.
from_local_clock <- function(clock, tz) {
  offset <- function(instant) {
    shown <- format(.POSIXct(instant, tz), "%Y-%m-%d %H:%M:%S")
    as.numeric(as.POSIXct(shown, "UTC", format = "%Y-%m-%d %H:%M:%S")) - instant
  }
  # Clocks change on the quarter of an hour.
  offset_at <- function(instant) by_distinct(instant %/% 900 * 900, offset)
  instant_by <- function(offset) ifelse(offset_at(clock - offset) == offset, clock - offset, NA)
  before <- instant_by(offset_at(clock - 86400))
  after <- instant_by(offset_at(clock + 86400))
  instant <- as.numeric(ifelse(is.na(before), after, before))
  step <- if (sum(sign(diff(clock)), na.rm = TRUE) < 0) -1 else 1
  for (i in step * sort(step * which(before != after))) {
    last <- instant[i - step]
    if (isTRUE(instant[i] <= last & after[i] > last)) instant[i] <- after[i]
  }
  instant
}

# A date and a time of day in neighbouring columns.
add_datetime <- function(result, line, tz) {
  j <- which(vapply(result, inherits, NA, "Date") & !"datetime" %in% names(result))[1]
  for (name in names(result)[intersect(j + c(1, -1), seq_along(result))]) {
    clock <- time_of_day(result[[name]], name)
    if (!is.null(clock) && identical(is.na(clock$seconds), is.na(result[[name]]))) {
      column <- list(name = name, cells = result[[name]], line = line)
      return(tibble::add_column(result, datetime = add_clock(result[[j]], clock, column, tz)))
    }
  }
  result
}

time_of_day <- function(time, name) {
  # 930 is half past nine in a column of that name, but 9 may be the hour.
  named <- grepl("^(time|hh?mm|hrmn)$", name, ignore.case = TRUE) && is.numeric(time)
  if (named && all(time %in% 0:2400, any(time >= 100))) time <- sprintf("T%04.0f", time)
  if (is.character(time)) {
    by_distinct(time, parse_clock)
  } else if (inherits(time, "difftime") && all(time <= 86400, na.rm = TRUE)) {
    list(seconds = as.numeric(time), local = TRUE)
  }
}
