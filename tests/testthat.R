library(testthat)
library(vrmcmc)

test_check("vrmcmc")
