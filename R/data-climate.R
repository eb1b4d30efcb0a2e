# Climate records and grids that have no labels: each is a study of its own.

climate_sets <- list(
  amoc = function() amoc_fingerprints(),
  greenland = function() greenland_core(),
  ndvi = function() {
    fetch_file(
      "bfast", "inst/extdata/modisraster.tif",
      "cfeff2aec28354f1811b9b319dc3b9f8aa4324f6977244253991bb0e9892917c"
    )
  },
  warming = function() {
    fetch_file(
      "iris", "iris_sample_data/sample_data/A1B_north_america.nc",
      "5f728a78bfc2d2503e26ab6faab82c23313eefd56bfae244ccc04b9d41b71816"
    )
  }
)

amoc_fingerprints <- function() {
  path <- fetch_file(
    "inla", "inst/amoc/AMOCdata.txt",
    "de12aac202f9ce9e8eae6d925be75beec9238867b78c91293f6c50d64204db8f"
  )
  table <- utils::read.table(path, header = TRUE)
  tibble::tibble(
    # The file rounds its twelfths of a year to four decimals.
    time = round(12 * table$time) / 12,
    amoc0 = table$AMOC0, amoc1 = table$AMOC1, amoc2 = table$AMOC2, global_mean = table$GM
  )
}

greenland_core <- function() {
  core <- fetch_rdata(
    "NGRIP_5cm", "6c20e7e08daebdb7088da586f69eb79283f82f0e1d68a2e87996d8549005ee6e"
  )
  phases <- greenland_phases(fetch_rdata(
    "events_rasmussen", "0aee642fe795021bbeb332f8ffc9c44e85f53a25c1b3155cfd6402c2aa45f051"
  ))
  core <- core[order(core$age, decreasing = TRUE), ]
  # The boundaries are defined by depth; their ages are rounded. A sample's depth is its bottom.
  phase <- findInterval(round(core$depth, 2), phases$depth, left.open = TRUE) + 1
  ending <- ifelse(startsWith(phases$name[phase], "GS"), phase - 1, NA)
  tibble::tibble(
    age = core$age, depth = core$depth, d18O = core$d18O, log_dust = core$logdust,
    phase = phases$name[phase], onset = phases$name[ending], onset_age = phases$age[ending]
  )
}

# The start of each stadial and interstadial, youngest first. Sub-events (GI-7a, b, c) are merged.
greenland_phases <- function(events) {
  events <- events[grepl("^Start of (G[SI]-|Holocene)", events$event), ]
  events$name <- sub("(?<=[0-9])[a-z][0-9]?$", "", substring(events$event, 10), perl = TRUE)
  events[!duplicated(events$name, fromLast = TRUE), ]
}

fetch_rdata <- function(name, sha256) {
  objects <- new.env()
  load(fetch_file("inla", paste0("data/", name, ".RData"), sha256), objects)
  objects[[name]]
}
