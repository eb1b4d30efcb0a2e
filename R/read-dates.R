# Dates and times. They are taken apart by pattern, since strptime() depends on the locale and
# ignores what follows the part that it can read.

day_pattern <- sprintf(
  paste0(
    "(?|([0-9]{4}|[0-9]{1,2})([-/.])([0-9]{1,2})\\2([0-9]{4}|[0-9]{1,2})",
    "|([0-9]{4})([-/M])(0[1-9]|1[0-2])()|()()(0?[1-9]|1[0-2])/([0-9]{4})",
    "|([0-9]{4})()([0-9]{2})([0-9]{2})(?=.)|([0-9]{4})([-/ ])(%1$s)[-/ ]([0-9]{2})",
    "|([0-9]{1,2})([-/ ]?)(%1$s)[-/ ]?([0-9]{4}|[0-9]{2})",
    "|(%1$s)([- ])(?:([0-9]{1,2}),?[- ])?([0-9]{4}|(?<=-)[0-9]{2}))"
  ),
  paste0("(?:", paste(c(month.name, month.abb, "Sept"), collapse = "|"), ")")
)

is_date_text <- function(cells) {
  grepl(paste0("(?i)^", day_pattern, "(?:(?:[T_]|,? +)", clock_pattern, ")?$"), cells, perl = TRUE)
}

# A data frame of the groups in `pattern`, which are NA for a cell that does not match.
capture <- function(cells, pattern, names) {
  match <- regexpr(paste0("(?i)^", pattern, "$"), cells, perl = TRUE)
  start <- attr(match, "capture.start")
  parts <- substring(cells, start, start + attr(match, "capture.length") - 1)
  parts <- matrix(replace(parts, match < 0, NA), length(cells), length(names))
  stats::setNames(as.data.frame(parts), names)
}

# Cells that are no dates become NA. NULL for labels such as "1-2-3" or the winter "2001-02", and
# after a warning. A log repeats each day and time of day many times, so the two are parsed apart.
parse_dates <- function(column, style) {
  cut <- regexpr("(?i)([T_]|,? +)(?=\\d\\d?:)|(?<=\\d)(?=[T_]\\d{4})|$", column$cells, perl = TRUE)
  day <- sub("^([0-9]{4})([0-9]{2})([0-9]{2})$", "\\1-\\2-\\3", substr(column$cells, 1, cut - 1))
  clock <- by_distinct(substring(column$cells, cut + attr(cut, "match.length")), parse_clock)
  parts <- capture(unique(day), day_pattern, c("a", "mark", "b", "c"))
  short <- nchar(parts$a) < 4 & nchar(parts$c) %in% 1:2
  winters <- parts$c == "" & parts$b == sprintf("%02d", (strtoi(parts$a, 10) + 1) %% 100)
  if (any(short & nchar(parts$c) == 1) || nrow(parts) > 1 && isTRUE(all(winters))) {
    return(NULL)
  }
  # "Jan-01, Feb-01" counts months, and "Jan-01, Jan-02" days.
  if (length(rle(parts$a[short])$values) < 0.6 * sum(short & parts$b == "")) {
    return(warn_text_column(column, "a month and a day, but no year", "Write the year in full."))
  }
  orders <- rlang::set_names(style$date_order %||% c("dmy", "mdy", if (any(short)) "ymd"))
  dates <- lapply(orders, function(order) dates_in_order(parts, order)[match(day, unique(day))])
  order <- choose_order(dates, clock$seconds, column, any(short), all(parts$mark %in% c(".", NA)))
  dates <- dates[[order]]
  style$found$dates[column$name] <- if (any(grepl("^[0-9]{4}", parts$a))) "ymd" else order
  if (any(short)) warn_short_years(dates, column, asked = is.null(style$date_order))
  if (all(cut > nchar(column$cells))) dates else add_clock(dates, clock, column, style$tz)
}

# The order in which most cells are dates. Years of two digits fit more orders, and then the one
# that gives by far the steadiest clock is taken.
choose_order <- function(dates, seconds, column, short, dotted) {
  unread <- vapply(dates, function(x) sum(is.na(x)), numeric(1))
  dates <- dates[unread == min(unread)]
  if (short && length(dates) > 1) {
    roughness <- vapply(dates, function(x) clock_roughness(86400 * as.numeric(x) + seconds), 1)
    dates <- dates[roughness <= 3 * min(roughness)]
  }
  differ <- which(dates$dmy != dates$mdy)
  if (length(differ) > 0 && !dotted) {
    stop_reskmd("ambiguous", c(
      "{.val {column$cells[differ[1]]}} in {place_of(column, differ[1])} may have the day or the
       month first, and column {.val {column$name}} does not show which.",
      i = "Pass {.code date_order = \"dmy\"} or {.code date_order = \"mdy\"}."
    ))
  }
  names(dates)[1]
}

# The mean step over the usual one: 1 for a steady clock, and infinite if it runs both ways.
clock_roughness <- function(time) {
  step <- diff(time)
  step <- step[which(step != 0)]
  one_way <- length(step) > 1 && abs(mean(sign(step))) >= 0.8
  if (one_way) mean(abs(step)) / stats::median(abs(step)) else Inf
}

next_year <- function() as.POSIXlt(Sys.Date())$year + 1901

# The order can be confirmed, but not a century that breaks with R's rule or with the record.
warn_short_years <- function(dates, column, asked) {
  row <- c(which(dates < as.Date("1969-01-01")), which(abs(diff(as.numeric(dates))) > 18262))
  row <- c(row, if (asked) which(!is.na(dates)))[1]
  if (!is.na(row)) {
    warn_reskmd("ambiguous", c(
      "Column {.val {column$name}} has years of two digits, taken to lie from {next_year() - 99} to
       {next_year()}: {.val {column$cells[row]}} was read as {format(dates[row])}.",
      i = "Write the years in full if that is wrong. {.arg date_order} sets the order."
    ))
  }
}

# A spreadsheet set to the other order swaps day and month where it can, and keeps the other dates.
warn_swapped_days <- function(time, column) {
  days <- unique(as.Date(format(spread_sample(time), "%F")))
  swapped <- as.Date(format(days, "%Y-%d-%m"), "%F")
  swapped[is.na(swapped)] <- days[is.na(swapped)]
  if (length(days) > 12 && !is_monotone(days) && is_monotone(swapped)) {
    warn_reskmd("ambiguous", c(
      "Column {.val {column$name}} is in order only if day and month are swapped in the dates up to
       the 12th, such as {format(days[which(days != swapped)[1]])}.",
      i = "A spreadsheet may have swapped them. Export the dates again from their source."
    ))
  }
}

# A leading year of four digits or a month's name settles the order of its own cell.
dates_in_order <- function(parts, order) {
  order <- rep(order, nrow(parts))
  order[grepl("^[A-Za-z]", parts$b) & order == "mdy"] <- "dmy"
  order[nchar(parts$c) == 4 & order == "ymd"] <- NA
  order[grepl("^[0-9]{4}", parts$a)] <- "ymd"
  order[grepl("^[A-Za-z]", parts$a)] <- "mdy"
  order[parts$a %in% ""] <- "dmy"
  year <- ifelse(order == "ymd", parts$a, parts$c)
  month <- ifelse(order == "mdy", parts$a, parts$b)
  day <- ifelse(order == "ymd", parts$c, ifelse(order == "dmy", parts$a, parts$b))
  named <- match(tolower(substr(month, 1, 3)), tolower(month.abb))
  year <- ifelse(nchar(year) == 2, next_year() - (next_year() - as.numeric(year)) %% 100, year)
  day <- replace(replace(day, day %in% "", "1"), nchar(day) > 2, NA)
  as.Date(paste(year, ifelse(is.na(named), month, named), day), format = "%Y %m %d")
}

# Numbers such as 20180101 or 201912300030, if every one is a date. NULL otherwise.
compact_dates <- function(column, style) {
  x <- column$cells
  digits <- floor(log10(max(x, 1, na.rm = TRUE))) + 1
  named <- grepl("(?i)date|datum|time|stamp|day|month|year|yyyy|ymd", column$name, perl = TRUE)
  # With no name to go by, they must be long and in order.
  likely <- digits > 5 && (named || all(digits > 7, !column$label %in% TRUE, is_monotone(x)))
  time <- if (likely && !is.null(parse_stamps(max(x, na.rm = TRUE)))) parse_stamps(x)
  if (is.null(time)) {
    return(if (digits %in% 6:8) unmarked_dates(column, digits + digits %% 2, style))
  }
  style$found$dates[column$name] <- stamp_formats[[as.character(digits)]]
  if (digits <= 8) time else add_clock(0, list(seconds = time, local = TRUE), column, style$tz)
}

# Numbers such as 1871.01 or 01.1871, if they pass through the twelve months and no others.
dotted_months <- function(column, style) {
  spell <- function(x) round(ifelse(x > 13, 100 * x, 1e6 * (x - floor(x)) + floor(x)), 3)
  early <- stats::na.omit(spell(utils::head(column$cells, 1000)))
  time <- if (!is.null(parse_stamps(early)) && setequal(early %% 100, 1:12)) {
    parse_stamps(spell(column$cells))
  }
  if (!is.null(time)) style$found$dates[column$name] <- "year and month"
  time
}

# 180524 and 31122020 are dates in a column of that name, in whichever order it shows.
unmarked_dates <- function(column, digits, style) {
  x <- column$cells[!is.na(column$cells)]
  if (grepl("(?i)^(date|datum|[dmy]{6,8})$", column$name, perl = TRUE) && all(x == round(x))) {
    column$cells <- sub("^(\\d\\d)(\\d\\d)", "\\1/\\2/", sprintf("%0*.0f", digits, column$cells))
    fits <- function(format) sum(!is.na(as.Date(column$cells, format))) == length(x)
    formats <- if (digits == 6) c("%d/%m/%y", "%m/%d/%y", "%y/%m/%d") else c("%d/%m/%Y", "%m/%d/%Y")
    plausible <- digits == 6 || all(x %% 1e4 %in% 1600:2300)
    if (plausible && any(vapply(formats, fits, NA))) parse_dates(column, style)
  }
}
