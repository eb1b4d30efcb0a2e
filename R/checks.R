# Checks of single arguments. None coerces: a value is right as given, or an error.

stop_argument <- function(arg, wanted, x) {
  stop_reskmd("argument", "{.arg {arg}} must be {wanted}, not {describe(x)}.")
}

describe <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (!is.atomic(x) || is.object(x)) {
    paste0("an object of class <", class(x)[1], ">")
  } else if (length(x) != 1) {
    paste("a vector of", length(x), typeof(x), "values")
  } else if (is.character(x)) {
    encodeString(x, quote = "\"")
  } else {
    format(x, digits = 15)
  }
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && is.finite(x)

is_whole <- function(x) is_number(x) && x == floor(x) && abs(x) <= .Machine$integer.max

check_flag <- function(x, arg = rlang::caller_arg(x)) {
  if (!rlang::is_bool(x)) stop_argument(arg, "TRUE or FALSE", x)
}

check_string <- function(x, arg = rlang::caller_arg(x)) {
  if (!rlang::is_string(x)) stop_argument(arg, "a single string", x)
}

check_count <- function(x, min = 1, allow_null = FALSE, arg = rlang::caller_arg(x)) {
  if (!(allow_null && is.null(x)) && !(is_whole(x) && x >= min)) {
    stop_argument(arg, paste("a whole number of at least", min), x)
  }
}

# `above` and `below` are open bounds; `min` and `max` are closed.
check_number <- function(x, min = -Inf, max = Inf, above = -Inf, below = Inf,
                         allow_null = FALSE, arg = rlang::caller_arg(x)) {
  valid <- is_number(x) && all(x >= min, x <= max, x > above, x < below)
  if (!valid && !(allow_null && is.null(x))) {
    bounds <- c("of at least" = min, "above" = above, "at most" = max, "below" = below)
    bounds <- bounds[is.finite(bounds)]
    limits <- paste(names(bounds), bounds, collapse = " and ")
    stop_argument(arg, trimws(paste("a finite number", limits)), x)
  }
}

# A share below 1, or a whole number of samples.
check_size <- function(x, allow_null = FALSE, arg = rlang::caller_arg(x)) {
  valid <- is_number(x) && x > 0 && (x < 1 || is_whole(x))
  if (!valid && !(allow_null && is.null(x))) {
    stop_argument(arg, "a share between 0 and 1 or a whole number", x)
  }
}

check_choice <- function(x, choices, arg = rlang::caller_arg(x)) {
  if (!rlang::is_string(x, choices)) {
    stop_argument(arg, paste("one of", toString(encodeString(choices, quote = "\""))), x)
  }
}

# `wanted` says where such an object comes from.
check_class <- function(x, class, wanted, arg = rlang::caller_arg(x)) {
  if (!inherits(x, class)) stop_argument(arg, wanted, x)
}

# Dots exist only to force later arguments to be named, so anything in them is a slip.
check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  given <- ...names()
  given <- given[!is.na(given) & nzchar(given)]
  if (length(given) > 0) {
    stop_reskmd("argument", c("Unknown argument{?s} {.arg {given}}.", i = "Check the spelling."))
  }
  stop_reskmd("argument", "Arguments after {.arg ...} must be passed by name.")
}
