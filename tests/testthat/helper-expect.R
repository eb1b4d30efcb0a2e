# all() of nothing is TRUE, so expect_true(all(x)) would pass on a misspelt column or an empty
# selection. Here it fails.
expect_true <- function(object, ...) {
  object <- rlang::enquo(object)
  if (rlang::quo_is_call(object, "all")) {
    guarded <- rlang::env(rlang::quo_get_env(object), all = function(x, ...) {
      length(x) > 0 && base::all(x, ...)
    })
    object <- rlang::quo_set_env(object, guarded)
  }
  testthat::expect_true(!!object, ...)
}
