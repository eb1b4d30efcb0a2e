template:
  bootstrap: 5

reference:
  - title: Analyse a series
    contents: [ews_assess, ews, roll_reskmd, ews_trend, ews_test, ews_sensitivity, ews_roc]
  - title: Plots
    contents: [plots, starts_with("autoplot.")]
  - title: Indicators
    contents: [starts_with("ind_"), roll_classifier, kernels, detrend]
  - title: Monitor
    contents: [starts_with("ews_monitor"), ews_alarm]
  - title: Koopman fits and diagnostics
    contents:
      - hankel_embed
      - edmd
      - resdmd
      - drop_modes
      - koopman_modes
      - ends_with("koopman_fit")
      - pseudospectrum
      - reskmd_decompose
      - roll_spectrum
      - starts_with("plot_")
  - title: Data
    contents: [series, read_series, regularise, simulate_tipping, starts_with("tipping_")]
  - title: Options and conditions
    contents: [reskmd-package]

articles:
  - title: Using reskmd
    navbar: ~
    contents: [reskmd, own-data, trust, monitoring, diagnostics, method, speed]
  - title: The paper's studies
    navbar: The paper's studies
    contents: [thermoacoustic, paleoclimate, anoxia, simulations]
