test_that("a recursion that spells out ULA gains as the closed form does", {
  set.seed(1)
  spelt <- model_recursion(function(x, xi) {
    x + 0.1 * (0.5 * tanh(sum(x) / 2) - x) + sqrt(0.2) * xi
  }, 2, c("normal", "normal"))
  controls <- list(lag = cv_lag(1, 1, 50), linear = cv_poisson(basis_polynomial(1)),
                   cubic = cv_poisson(basis_polynomial(3)))
  gains <- function(model, ...) {
    vrf_of(vr_compare(model, ~ x1 + x2, controls, replicates = 400, train_chains = 300, n = 300,
                      burn_in = 60, ...))[-1]
  }
  expect_between(gains(spelt) / gains(mixture(), step = 0.2), 0.5, 2)
})

test_that("a nonlinear recursion with uniform noise gains, and keeps its mean", {
  set.seed(2)
  # The increment has mean zero at stationarity, so exp(x) has mean 1.
  model <- model_recursion(function(x, xi) {
    x + 0.4 * (1 - exp(x)) + xi[1] - 0.5 + 0.2 * sin(x) * xi[2]
  }, 1, c("uniform", "normal"))
  chain <- sample_recursion(model)
  expect_gt(ks.test(path_of(chain)$noise[1:5000, 1], "punif")$p.value, 1e-4)
  for (control in list(cv_auto(), cv_lag(3), cv_horizon(3), cv_direct(2))) {
    fit <- vr_estimate(chain, ~ exp(x1), control)
    expect_within_error(fit, 1)
    expect_gt(summary(fit)$vrf, 100)
  }
  expect_refused(vr_estimate(chain, control = cv_stein()), "cv_poisson",
                 "vrmcmc_unsupported_control")
})

test_that("bad recursions are refused", {
  expect_refused(model_recursion(identity, 1, "poisson"), "noise")
  expect_refused(sample_recursion(model_recursion(function(x, xi) 2 * x + xi, 1, "normal")),
                 "iteration", "vrmcmc_diverged")
  expect_refused(sample_recursion(model_recursion(function(x, xi) xi, 2, "normal")), "length 2",
                 "vrmcmc_bad_model")
})
