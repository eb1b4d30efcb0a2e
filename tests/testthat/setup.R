withr::local_options(cli.progress_show_after = Inf, .local_envir = testthat::teardown_env())
withr::local_envvar(
  RESKMD_CACHE = withr::local_tempdir(.local_envir = testthat::teardown_env()),
  .local_envir = testthat::teardown_env()
)
