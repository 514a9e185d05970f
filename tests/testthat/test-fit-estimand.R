test_that("a stack whose Stein stage removed the bias is called the target's mean", {
  set.seed(1)
  fit <- expect_no_warning(vr_ula(model_gaussian(0), ~ x1^2, cv_stack(cv_lag(), cv_auto()),
                                  step = 0.5))
  expect_identical(fit$estimand, "target")
  expect_equal(unname(coef(fit)), 1, tolerance = 0.02)
})

test_that("a short random walk without gradients gets the plain average", {
  set.seed(2)
  chain <- sample_rwm(model_custom(function(x) -sum(x^2) / 2, dim = 30), n = 100, chains = 1)
  expect_equal(coef(quiet(vr_estimate(chain))), colMeans(as.matrix(chain)))
})
