# Dates written as one number, such as 20180131. As numbers, the next day would be 70 later.

stamp_formats <- c(
  "6" = "%Y%m", "7" = "%Y%j", "8" = "%Y%m%d", "10" = "%Y%m%d%H", "12" = "%Y%m%d%H%M",
  "14" = "%Y%m%d%H%M%S"
)

# The dates or date-times that `numbers` spell, or NULL unless all of them do.
parse_stamps <- function(numbers) {
  known <- numbers[!is.na(numbers)]
  digits <- floor(log10(abs(known[1]))) + 1
  layout <- stamp_formats[as.character(digits)]
  if (is.na(layout) || any(known != round(known))) {
    return(NULL)
  }
  years <- range(known) %/% 10^(digits - 4)
  if (years[1] < 1600 || years[2] > 2300) {
    return(NULL)
  }
  text <- sprintf("%.0f", as.double(numbers))
  day <- if (digits == 6) c("01", "%d") else c("", "")
  dates <- as.POSIXct(paste0(text, day[1]), format = paste0(layout, day[2]), tz = "UTC")
  if (identical(format(dates[!is.na(numbers)], layout), text[!is.na(numbers)])) {
    if (digits <= 8) as.Date(dates) else dates
  }
}

# The dates behind a time column. Numbers that are even as they stand are taken at their word.
stamp_dates <- function(time) {
  # Most clocks are ruled out by their first time alone, which costs nothing.
  if (is.object(time) || is.null(parse_stamps(time[which.max(!is.na(utils::head(time, 100)))]))) {
    return(NULL)
  }
  distinct <- sort(unique(as.double(time)))
  gaps <- cpp_gap_range(distinct)
  if (length(distinct) >= 5 && gaps[2] > gaps[1]) parse_stamps(time)
}

# For callers that measure the time between samples, and so need the dates themselves.
on_stamp_dates <- function(clock) {
  warn_reskmd("stamps", c(
    "{.field {clock$name}} is read as dates: {sprintf('%.0f', min(clock$time, na.rm = TRUE))} is
     {format(min(clock$dates, na.rm = TRUE))}.",
    i = "Convert it with {.fn as.Date} or {.fn as.POSIXct} to confirm that."
  ))
  clock$time <- clock$dates
  clock$position <- as.double(clock$dates)
  clock$dates <- NULL
  clock
}
