# Installs the package, runs it on a simulated system that is about to tip, and writes a plot.
# Run from the package's root: Rscript tools/demo.R [FILE]
source("tools/setup.R")
install_reskmd()
library(reskmd)

set.seed(1)
fold <- simulate_tipping("saddle_node")
signals <- roll_reskmd(fold, x, time = time)
print(ews_test(signals, n_surrogates = 99))

file <- c(commandArgs(trailingOnly = TRUE), "reskmd-demo.png")[1]
ggplot2::ggsave(file, autoplot(signals), width = 7, height = 3.5, dpi = 110)
message("Wrote ", file)
