# The empirical records as Bury et al. (2021) prepared them, put into one layout.
# Ages are negated, as in the published sets, so that time rises in all of them.

record_files <- list(
  thermoacoustic = c(
    path = "test_empirical/thermoacoustic/data/processed_data/df_transitions.csv",
    sha256 = "23291a6b573bb438f24e7347529ac5633cc74961d6559be12982aa919608e750"
  ),
  paleoclimate = c(
    path = "test_empirical/paleoclimate/data/transition_data.csv",
    sha256 = "626d145f09e1efe7cd236415ca591d5f0bdcf7a62a98af7d2bd487255b4677bd"
  ),
  anoxia = c(
    path = "test_empirical/anoxia/data/data_transitions.csv",
    sha256 = "ac483c316b7b26b9879edd7bd1dd0012b65a848d3b3e5f860e756a52aa9fb61b"
  )
)

raw_records <- function(name) {
  if (!name %in% names(record_files)) {
    stop_reskmd("argument", c(
      "The {.val {name}} set is simulated, so it has no raw records.",
      i = "Use {.code raw = FALSE}, or one of {.val {names(record_files)}}."
    ))
  }
  table <- fetch_csv("bury", record_files[[name]])
  records <- switch(name,
    thermoacoustic = thermoacoustic_records(table),
    paleoclimate = paleoclimate_records(table),
    anoxia = vctrs::vec_rbind(anoxia_records(table, "Mo"), anoxia_records(table, "U"))
  )
  records[order(records$id, records$time), ]
}

thermoacoustic_records <- function(table) {
  tibble::tibble(
    id = table$tsid - 1L,
    time = table[["Time (s)"]],
    x = table[["Pressure (kPa)"]],
    transition = table[["transition time (s)"]],
    tsid = table$tsid
  )
}

paleoclimate_records <- function(table) {
  tibble::tibble(
    id = table$tsid - 1L,
    time = -table$Age,
    x = table$Proxy,
    transition = -table$Transition,
    record = table$Record,
    proxy = table[["Climate proxy"]],
    tsid = table$tsid
  )
}

anoxia_records <- function(table, metal) {
  tibble::tibble(
    id = 2L * (table$tsid - 1L) + (metal == "U"),
    time = -table[["Age [ka BP]"]],
    x = table[[paste(metal, "[ppm]")]],
    transition = -table$t_transition_start,
    transition_end = -table$t_transition_end,
    sapropel = table$ID,
    core = table$Core,
    proxy = metal,
    tsid = table$tsid
  )
}
