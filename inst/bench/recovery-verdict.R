# False alarms and power of ews_assess() at the 5% level, on 300 samples at uneven times or with a
# driver.
source("inst/bench/common.R")
bench <- new.env()
sys.source("inst/bench/recovery-records.R", bench)

set.seed(1202)
records <- c(bench$samplings, bench$forcings)
report(vctrs::vec_rbind(!!!lapply(names(records), function(name) {
  falling <- if (name %in% names(bench$forcings)) 40 else 300
  alarms <- function(count, falls) {
    drawn <- bench$draw_records(records[[name]], count, 300, falls)
    bench$share_alarmed(bench$analyse(ews_assess, drawn)$p_value)
  }
  data.frame(
    record = name, stable = 300, falling, false_alarms = alarms(300, FALSE),
    power = alarms(falling, TRUE)
  )
})), "recovery-verdict")
