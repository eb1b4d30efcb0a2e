# From the evidence to a verdict, with the other explanations of it.

verdicts <- c(
  losing = "losing stability", redder = "slower, or redder noise", louder = "louder, not slower",
  none = "no clear sign"
)

# The `verdict` and `kind` for each of read_findings(). A series has `slowed` if its memory rose
# clearly, whether or not the noise excuses that.
name_verdicts <- function(found, significant, slowed = significant) {
  holds <- function(condition) !is.na(condition) & condition
  significant <- holds(significant & found$score > 0)
  louder <- found$noise_ratio > 2 & found$variance_change > found$noise_change / 2 &
    found$noise_change > pmax(found$variance_change / 2, 0)
  verdict <- rep(verdicts[["none"]], length(found$score))
  verdict[holds(louder)] <- verdicts[["louder"]]
  verdict[significant] <- verdicts[["losing"]]
  verdict[holds((significant | slowed) & found$noise_ratio < -2.5)] <- verdicts[["redder"]]
  judged <- is.na(found$reason) & !is.na(found$score)
  list(
    verdict = replace(verdict, !judged, NA),
    kind = replace(found$kind, !(judged & significant), NA)
  )
}

# Adds the `p_value`, the `verdict`, its `kind` and the `threshold` of the score, which takes the
# score to be normal and decides only if there are no surrogates.
judge_findings <- function(found, n_surrogates, level) {
  critical <- stats::qnorm(1 - level)
  found$threshold <- critical * found$score_error
  found$p_value[!is.na(found$reason)] <- NA
  significant <- if (n_surrogates == 0) found$score > found$threshold else found$p_value <= level
  slowed <- found$memory_ratio > critical & (n_surrogates == 0 || reaches(level, n_surrogates))
  found[c("verdict", "kind")] <- name_verdicts(found, significant, slowed)
  found
}

reaches <- function(level, n_surrogates) 1 / (1 + n_surrogates) <= level

warn_of_unreachable <- function(level, n_surrogates) {
  if (n_surrogates > 0 && !reaches(level, n_surrogates)) {
    warn_reskmd("level", c(
      "With {n_surrogates} surrogate{?s} the p-value cannot be below
       {signif(1 / (1 + n_surrogates), 2)}, so nothing can be significant at the {.arg level} of
       {level}.",
      i = "Use {.code n_surrogates = {format(ceiling(1 / level) - 1, scientific = FALSE)}} or more."
    ))
  }
}
