# Writes the simulated record that "Get started" reads. Run from the package's root.
set.seed(1)
months <- seq_len(720)
state <- reskmd::simulate_tipping("grazing", n = length(months))$x
cover <- round(8 * state + 3 * sin(2 * pi * months / 12), 2)
cover[c(100, 431)] <- 0
cover[250:255] <- NA
writeLines(c(
  "Plant cover of a pasture under rising grazing. Simulated for the reskmd package.", "",
  "month,cover",
  paste0(seq(as.Date("1961-01-01"), by = "month", along.with = months), ",", cover)
), "inst/extdata/pasture.csv")
