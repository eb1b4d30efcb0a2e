withr::local_envvar(
  RESKMD_CACHE = withr::local_tempdir(.local_envir = testthat::teardown_env()),
  .local_envir = testthat::teardown_env()
)
