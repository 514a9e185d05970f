test_that("glmnet gets its threshold where its version takes it", {
  before_5 <- function(x, thresh = 1e-7, ...) thresh
  from_5 <- function(x, thresh, control = list(), ...) if (missing(thresh)) control$thresh
  expect_identical(precise_glmnet(1, fit = before_5), 1e-10)
  expect_identical(precise_glmnet(1, fit = from_5), 1e-10)
})
