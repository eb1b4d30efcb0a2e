template:
  bootstrap: 5

reference:
  - title: Read and prepare a record
    contents: [read_series, series, regularise, ews_screen, detrend_auto, detrend]
  - title: Is the system losing stability?
    contents: [ews_assess, ews_recovery, ews_tipping_time]
  - title: Maps
    contents: [ews_map, summary.reskmd_map, map_cell, map_raster]
  - title: Indicators through time
    contents: [ews, roll_reskmd, roll_classifier, ews_trend, ews_test, ews_sensitivity, ews_roc]
  - title: The indicators
    contents: [starts_with("ind_"), kernels]
  - title: Monitor a growing record
    contents: [ews_monitor, ews_alarm]
  - title: Results and plots
    contents: [results, plots, starts_with("autoplot.")]
  - title: Koopman fits and diagnostics
    contents:
      - hankel_embed
      - edmd
      - resdmd
      - drop_modes
      - koopman_modes
      - augment.koopman_fit
      - predict.koopman_fit
      - pseudospectrum
      - reskmd_decompose
      - roll_spectrum
      - plot_modes
      - plot_spectrum
  - title: Records to try
    contents: [simulate_tipping, tipping_models, tipping_data, tipping_cache]
  - title: Options and conditions
    contents: [reskmd-package]

articles:
  - title: Using reskmd
    navbar: ~
    contents: [reskmd, own-data, trust, recovery, maps, monitoring]
  - title: Case studies
    navbar: Case studies
    contents: [amoc, greenland, rate-induced]
  - title: How it works
    navbar: How it works
    contents: [method, diagnostics, speed]
  - title: The paper's studies
    navbar: The paper's studies
    contents: [thermoacoustic, paleoclimate, anoxia, simulations]
