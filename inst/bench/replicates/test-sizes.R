# Problems that are too large for the quick tests.

test_that("wide problems are refused at once by cv_zv, and answered by cv_auto", {
  set.seed(8)
  mean <- seq_len(10000) / 1000
  draws <- matrix(rnorm(1e7), 1000)
  chain <- as_chain(draws + rep(mean, each = 1000), -draws)
  expect_refused(vr_estimate(chain, control = cv_zv(2)), "50,015,000 columns.*cv_auto",
                 "vrmcmc_too_large")
  expect_equal(unname(coef(vr_estimate(chain))), mean)
  expect_equal(unname(coef(vr_estimate(chain, ~x777))), 0.777)
})

test_that("among thousands of rows, those that few draws leave imprecise get more", {
  set.seed(20)
  fit <- vr_mala(model_glm(am ~ wt, binomial, mtcars), n = 2000)
  rows <- data.frame(wt = c(seq(2.9, 3.1, length.out = 9000), seq(4, 4.2, length.out = 20)))
  found <- quiet(predict(fit, rows, "response"))
  some <- c(1, 9001, 9020)
  alone <- quiet(predict(fit, rows[some, , drop = FALSE], "response"))
  expect_lt(max(found$mcse / found$sd), 0.01)
  expect_lt(max(abs(found$estimate[some] - alone$estimate) / found$mcse[some]), 5)
})
