# Which variable of a grid is meant, and which of its dimensions are x, y and time.

choose_variable <- function(choices, variable) {
  if (is.null(variable) && length(choices) == 1) {
    return(choices)
  }
  if (!is.null(variable) && variable %in% choices) {
    return(variable)
  }
  stop_reskmd("variable", c(
    if (is.null(variable)) "The grid holds several variables: choose one with {.arg variable}.",
    if (!is.null(variable)) "The grid has no variable {.val {variable}} that runs through time.",
    i = "{cli::qty(length(choices))}The choice{?s} {?is/are} {list_some(choices, 30)}."
  ))
}

check_slice <- function(slice) {
  valid <- is.vector(slice) && rlang::is_dictionaryish(slice) && all(lengths(slice) == 1)
  if (!is.null(slice) && !valid) {
    stop_argument("slice", "a named list of single values, such as `list(depth = 5)`", slice)
  }
}

# `role` is "x", "y", "time" or "level" if the source says so; else the name and units may tell.
new_dimension <- function(name, size, values = NULL, role = NULL, units = "") {
  dimension <- list(name = name, size = as.double(size), values = values, units = units)
  dimension$role <- role %||% guess_role(dimension)
  dimension
}

guess_role <- function(dimension) {
  named <- function(pattern) grepl(sprintf("^(%s)$", pattern), dimension$name, ignore.case = TRUE)
  if (grepl(" since ", dimension$units) || inherits(dimension$values, c("Date", "POSIXt"))) {
    "time"
  } else if (is_longitude(dimension) || named("n?x|xc|rlon|easting|west_east|col(umn)?s?")) {
    "x"
  } else if (is_latitude(dimension) || named("n?y|yc|rlat|northing|south_north|rows?")) {
    "y"
  } else if (named("t|times?|dates?")) {
    "time"
  } else {
    "other"
  }
}

is_longitude <- function(dimension) {
  grepl("^degrees?_?e(ast)?$", dimension$units, ignore.case = TRUE) ||
    grepl("^(nav_|x)?(lons?|long|longitudes?)$", dimension$name, ignore.case = TRUE)
}

is_latitude <- function(dimension) {
  grepl("^degrees?_?n(orth)?$", dimension$units, ignore.case = TRUE) ||
    grepl("^(nav_|x)?(lats?|latitudes?)$", dimension$name, ignore.case = TRUE)
}

axis_values <- function(dimension) {
  if (is.numeric(dimension$values)) as.double(dimension$values) else seq_len(dimension$size) + 0
}

# A grid's `layout`, with columns, rows and layers in the order in which they are stored.
lay_out <- function(dimensions, choice) {
  names <- vapply(dimensions, `[[`, character(1), "name")
  sizes <- vapply(dimensions, `[[`, numeric(1), "size")
  unknown <- setdiff(c(choice$time, names(choice$slice)), names)
  if (length(unknown) > 0) {
    stop_reskmd("dimension", c(
      "The grid has no dimension {.val {unknown[1]}}.",
      i = "Its dimensions are {.val {names}}."
    ))
  }
  if (any(sizes == 0)) stop_reskmd("too_short", "The grid's {.val {names[sizes == 0]}} is empty.")
  roles <- vapply(dimensions, `[[`, character(1), "role")
  if (!is.null(choice$time)) {
    roles[roles == "time"] <- "level"
    roles[names == choice$time] <- "time"
  }
  roles[names %in% names(choice$slice)] <- "held"
  axes <- find_axes(roles, sizes, names)
  at <- rep(1, length(sizes))
  for (i in seq_along(at)[-axes]) at[i] <- hold_dimension(dimensions[[i]], choice$slice[[names[i]]])
  list(
    sizes = sizes, axes = axes, at = at, columns = seq_len(sizes[axes[1]]),
    rows = seq_len(sizes[axes[2]]), layers = seq_len(sizes[axes[3]])
  )
}

# Dimensions that say what they are come first. Of the rest, spare ones of length one are passed
# over, time is the last, and x and y are the first.
find_axes <- function(roles, sizes, names) {
  longest <- function(role) which(roles == role)[which.max(sizes[roles == role])][1]
  axes <- vapply(c("x", "y", "time"), longest, integer(1), USE.NAMES = FALSE)
  for (axis in intersect(c(3, 1, 2), which(is.na(axes)))) {
    allowed <- if (axis == 3) c("other", "level") else "other"
    free <- setdiff(which(roles %in% allowed), axes)
    # Time comes after x and y, even if that leaves it a single layer.
    if (axis == 3) free <- utils::tail(free, max(1, length(free) - sum(is.na(axes[1:2]))))
    long <- free[sizes[free] > 1]
    if (length(long) >= sum(is.na(axes)) || (axis == 3 && length(long) > 0)) free <- long
    if (length(free) == 0) {
      stop_reskmd("dimension", c(
        "A grid needs two dimensions of space and one of time.",
        i = "This one has {.val {names}}. If it comes from a NetCDF file, pass that file's path."
      ))
    }
    axes[axis] <- if (axis == 3) max(free) else min(free)
  }
  axes
}

# The index at which a further dimension, such as depth, is held.
hold_dimension <- function(dimension, wanted) {
  if (is.null(wanted) && dimension$size == 1) {
    return(1)
  }
  values <- dimension$values %||% seq_len(dimension$size)
  found <- if (is.numeric(values) && is.numeric(wanted)) {
    # The choices are listed to seven digits.
    which(abs(values - wanted) <= 1e-6 * abs(wanted))
  } else {
    which(as.character(values) == as.character(wanted))
  }
  if (length(found) != 1) {
    stop_reskmd("dimension", c(
      "Choose one of the {dimension$size} values of {.field {dimension$name}}, as in
       {.code slice = list({dimension$name} = {as_code(values[1])})}.",
      i = "The choices are {list_some(as_code(values), 40)}."
    ))
  }
  found
}

as_code <- function(x) {
  if (is.numeric(x)) signif(x, 7) else encodeString(as.character(x), quote = "\"")
}

# Turns a grid with one coordinate a column and a row so that its first cell is in the north-west,
# as in terra. A file then gives the same cell numbers by every route.
orient_grid <- function(grid) {
  geometry <- grid$geometry
  if (geometry$curvilinear) {
    return(grid)
  }
  x <- continuous_x(geometry)
  if (x[1] > x[geometry$nx]) {
    grid$geometry$x <- rev(geometry$x)
    grid$layout$columns <- rev(grid$layout$columns)
  }
  if (geometry$y[1] < geometry$y[geometry$ny]) {
    grid$geometry$y <- rev(geometry$y)
    grid$layout$rows <- rev(grid$layout$rows)
  }
  grid
}
