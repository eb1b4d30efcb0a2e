library(testthat)
library(reskmd)

test_check("reskmd")
