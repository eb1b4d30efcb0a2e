# Knits vignettes/NAME.Rmd.orig to NAME.Rmd, so that the package builds offline and in seconds.
# Run from the package's root, with reskmd and pngquant installed:
#   Rscript tools/knit-vignettes.R [NAME ...]
knit_vignette <- function(name) {
  setwd("vignettes")
  unlink(Sys.glob(file.path("figures", paste0(name, "-*.png"))))
  options(reskmd.progress = FALSE, width = 90, cli.num_colors = 1, pillar.advice = FALSE)
  knitr::opts_chunk$set(
    collapse = TRUE, comment = "#>", error = FALSE, fig.cap = "",
    fig.path = file.path("figures", paste0(name, "-")), fig.width = 7, fig.height = 4.5, dpi = 84
  )
  knitr::knit(paste0(name, ".Rmd.orig"), paste0(name, ".Rmd"), quiet = TRUE)
  # With a palette the figures take a third of the room, which keeps the package under CRAN's 5 MB.
  for (figure in Sys.glob(file.path("figures", paste0(name, "-*.png")))) {
    stopifnot(system2("pngquant", c("--force --ext .png --nofs --strip 48", figure)) == 0)
  }
}

names <- commandArgs(trailingOnly = TRUE)
if (length(names) == 0) names <- sub("[.]Rmd[.]orig$", "", dir("vignettes", "[.]Rmd[.]orig$"))
for (name in names) {
  # A process each, so that none leans on what another has loaded.
  seconds <- system.time(callr::r(knit_vignette, list(name), show = TRUE))[["elapsed"]]
  message(sprintf("Knitted %s in %.0f s", name, seconds))
}
