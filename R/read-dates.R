# Dates and times. They are taken apart by pattern, since strptime() depends on the locale and
# ignores what follows the part that it can read.

date_patterns <- c(
  day = paste0(
    "(?|([0-9]{4}|[0-9]{1,2})([-/.])([0-9]{1,2})\\2([0-9]{4}|[0-9]{1,2})",
    "|([0-9]{4})([-/])(0[1-9]|1[0-2])()",
    "|([0-9]{1,2})([-/ ])(%1$s)[-/ ]([0-9]{4}|[0-9]{2})",
    "|(%1$s)([- ])(?:([0-9]{1,2}),? )?([0-9]{4}))"
  ),
  month = paste0("(?:", paste(c(month.name, month.abb, "Sept"), collapse = "|"), ")"),
  clock = paste0(
    "([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?([AP]M)?",
    " ?(Z|UTC|GMT|[-+][0-9]{2}(?::?[0-9]{2})?)?"
  )
)

date_pattern <- function() {
  day <- sprintf(date_patterns[["day"]], date_patterns[["month"]])
  paste0("(?i)^", day, "(?:(?:T|,? +)", date_patterns[["clock"]], ")?$")
}

# `clock` admits a time of day with no date.
is_date_text <- function(cells, clock = TRUE) {
  grepl(date_pattern(), cells, perl = TRUE) |
    clock & grepl(paste0("(?i)^", date_patterns[["clock"]], "$"), cells, perl = TRUE)
}

date_parts <- function(cells) {
  match <- regexpr(date_pattern(), cells, perl = TRUE)
  start <- attr(match, "capture.start")
  parts <- matrix(substring(cells, start, start + attr(match, "capture.length") - 1), nrow(start))
  colnames(parts) <- c("a", "mark", "b", "c", "hour", "minute", "second", "half", "zone")
  as.data.frame(parts)
}

# Cells that are no dates become NA. NULL for a column of labels such as "1-2-3".
parse_dates <- function(column, style) {
  parts <- date_parts(column$cells)
  short_year <- nchar(parts$a) < 4 & nchar(parts$c) %in% 1:2
  if (any(short_year & nchar(parts$c) == 1)) {
    return(NULL)
  }
  dates <- if (is.null(style$date_order)) {
    dates_in_shown_order(parts, column)
  } else {
    dates_in_order(parts, style$date_order)
  }
  first <- which(short_year & !is.na(dates))[1]
  if (!is.na(first) && is.null(style$date_order)) {
    warn_reskmd("ambiguous", c(
      "Column {.val {column$name}} has years of two digits, taken to lie from 1969 to 2068:
       {.val {column$cells[first]}} was read as {format(dates[first])}.",
      i = "Confirm or change the order with {.arg date_order}, or write the years in full."
    ))
  }
  if (any(nzchar(parts$hour))) add_clock(dates, parts, style$tz) else dates
}

dates_in_shown_order <- function(parts, column) {
  day_first <- dates_in_order(parts, "dmy")
  month_first <- dates_in_order(parts, "mdy")
  lead <- sum(is.na(month_first)) - sum(is.na(day_first))
  differ <- which(day_first != month_first & parts$mark != ".")
  if (lead == 0 && length(differ) > 0) {
    stop_reskmd("ambiguous", c(
      "{.val {column$cells[differ[1]]}} in {place_of(column, differ[1])} may have the day or the
       month first, and column {.val {column$name}} does not show which.",
      i = "Pass {.code date_order = \"dmy\"} or {.code date_order = \"mdy\"}."
    ))
  }
  if (lead >= 0) day_first else month_first
}

# A leading year of four digits or a month's name settles the order of its own cell.
dates_in_order <- function(parts, order) {
  # A log repeats each day many times.
  day_of_row <- vctrs::vec_group_id(parts[c("a", "b", "c")])
  parts <- parts[!duplicated(day_of_row), ]
  order <- rep(order, nrow(parts))
  order[grepl("^[A-Za-z]", parts$b) & order == "mdy"] <- "dmy"
  order[nchar(parts$c) == 4 & order == "ymd"] <- NA
  order[grepl("^[0-9]{4}", parts$a)] <- "ymd"
  order[grepl("^[A-Za-z]", parts$a)] <- "mdy"
  year <- ifelse(order == "ymd", parts$a, parts$c)
  month <- ifelse(order == "mdy", parts$a, parts$b)
  day <- ifelse(order == "ymd", parts$c, ifelse(order == "dmy", parts$a, parts$b))

  named <- match(tolower(substr(month, 1, 3)), tolower(month.abb))
  century <- ifelse(nchar(year) == 2, ifelse(year < "69", "20", "19"), "")
  day[day %in% ""] <- "1"
  day[nchar(day) > 2] <- NA
  iso <- paste0(century, year, "-", ifelse(is.na(named), month, named), "-", day)
  as.Date(iso, format = "%Y-%m-%d")[day_of_row]
}

add_clock <- function(dates, parts, tz) {
  number <- function(text) replace(as.numeric(chartr(",", ".", text)), !nzchar(text), 0)
  hour <- number(parts$hour)
  half <- nzchar(parts$half)
  hour[half] <- hour[half] %% 12 + 12 * (toupper(parts$half[half]) == "PM")
  minute <- number(parts$minute)
  second <- number(parts$second)
  seconds <- as.numeric(dates) * 86400 + hour * 3600 + minute * 60 + second
  seconds[hour > 24 | minute > 59 | second >= 61] <- NA

  zone <- gsub("[^0-9]", "", parts$zone)
  offset <- 3600 * number(substr(zone, 1, 2)) + 60 * number(substr(zone, 3, 4))
  seconds <- seconds - ifelse(startsWith(parts$zone, "-"), -offset, offset)
  local <- !nzchar(parts$zone)
  if (tz != "UTC") seconds[local] <- from_local_clock(seconds[local], tz)
  .POSIXct(seconds, tz)
}

# A clock time that summer time skips becomes NA. One that it repeats is the earlier instant
# until the clock has been seen to go back.
from_local_clock <- function(clock, tz) {
  offset_at <- function(instant) {
    shown <- format(.POSIXct(floor(instant), tz), "%Y-%m-%d %H:%M:%S")
    as.numeric(as.POSIXct(shown, "UTC", format = "%Y-%m-%d %H:%M:%S")) - floor(instant)
  }
  instant_by <- function(offset) ifelse(offset_at(clock - offset) == offset, clock - offset, NA)
  before <- instant_by(offset_at(clock - 86400))
  after <- instant_by(offset_at(clock + 86400))
  instant <- ifelse(is.na(before), after, before)
  for (i in setdiff(which(before != after), 1)) {
    if (isTRUE(instant[i] <= instant[i - 1] && after[i] > instant[i - 1])) instant[i] <- after[i]
  }
  as.numeric(instant)
}
