# False alarms and power of ews_recovery() at the 5% level, on records of 300 samples.
source("inst/bench/common.R")
bench <- new.env()
sys.source("inst/bench/recovery-records.R", bench)

# The test of one who is told the true model: a real mode about a level, in white noise.
told_the_model <- function(records) {
  parts <- unname(split(records, records$id))
  job <- reskmd:::recovery_job(NULL, list(modes = 0, trend = 1, observation_noise = FALSE))
  run <- reskmd:::run_series(
    job, lapply(parts, function(part) matrix(part$x)),
    lapply(parts, function(part) list(context = list(times = part$time))), reskmd:::new_draws(0, 1)
  )
  stats::pnorm(-run$report$score)
}

measure <- function(group, records, count) {
  vctrs::vec_rbind(!!!lapply(names(records), function(name) {
    stable <- bench$draw_records(records[[name]], count, 300, FALSE)
    falling <- bench$draw_records(records[[name]], count, 300, TRUE)
    p_values <- function(drawn) glance(bench$analyse(ews_recovery, drawn))$p_value
    null <- p_values(stable)
    data.frame(
      group,
      record = name, count, false_alarms = bench$share_alarmed(null),
      power = bench$share_alarmed(p_values(falling)), unfitted = mean(is.na(null)),
      told_power = if (group == "sampling") bench$share_alarmed(told_the_model(falling)) else NA
    )
  }))
}

set.seed(1201)
report(rbind(
  measure("sampling", bench$samplings, 1000), measure("forcing", bench$forcings, 300),
  measure("trouble", bench$troubles, 200), measure("unseen", bench$unseen, 200)
), "recovery-alarms")
