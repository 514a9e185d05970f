test_that("Ornstein-Uhlenbeck: cv_poisson gives Euler's variance, cv_stein the diffusion's", {
  set.seed(1)
  chain <- sample_euler(model_sde(function(x) -2 * x, function(x) 1.5, 1), n = 500, step = 0.1)
  expect_warning(euler <- vr_estimate(chain, ~ x1^2, cv_poisson(basis_polynomial(2))),
                 class = "vrmcmc_step_bias")
  expect_equal(unname(coef(euler)), 0.1 * 1.5^2 / (1 - 0.8^2), tolerance = 1e-8)
  for (control in list(cv_stein(basis_polynomial(2)), cv_auto(), cv_zv())) {
    expect_equal(unname(coef(vr_estimate(chain, ~ x1^2, control))), 1.5^2 / 4, tolerance = 1e-8)
  }
})

test_that("non-square and scalar diffusions give their stationary covariance", {
  set.seed(2)
  loading <- matrix(c(1, 0.5, 0, 1, -0.3, 0.2), 2)
  moments <- function(diffusion) {
    unname(coef(vr_sde(model_sde(function(x) -x, diffusion, 2), ~ cbind(x1^2, x1 * x2), n = 500)))
  }
  expect_equal(moments(function(x) loading), tcrossprod(loading)[1:2] / 2)
  expect_equal(moments(function(x) 2), c(2, 0))
  expect_refused(moments(function(x) 1:3), "diffusion", "vrmcmc_bad_model")
})

test_that("Cox-Ingersoll-Ross and Lotka-Volterra reach their stationary means", {
  set.seed(4)
  cir <- vr_sde(model_sde(function(x) 1.5 * (2 - x), function(x) 0.6 * sqrt(max(x, 0)), 1),
                ~ cbind(x1, x1^2))
  expect_within_error(cir, c(2, 4 + 2 * 0.36 / 3))
  growth <- c(1, -0.3)
  interaction <- rbind(c(0.5, 0.4), c(-0.6, 0.3))
  drift <- function(x) x * drop(growth - interaction %*% x)
  species <- vr_sde(model_sde(drift, function(x) 0.2 * x, 2))
  expect_within_error(species, solve(interaction, growth - 0.02))
  expect_gt(min(summary(cir)$vrf, summary(species)$vrf), 1000)
})

test_that("a decreasing step keeps the closed forms exact", {
  set.seed(5)
  fit <- vr_sde(model_sde(function(x) 3 - x, function(x) 1, 1), control = cv_poisson(),
                step = function(i) i^-0.3, n = 500)
  expect_equal(unname(coef(fit)), 3)
})

test_that("a path that leaves the domain names the step", {
  set.seed(6)
  model <- model_sde(function(x) 0.1 - x, function(x) if (x < 0) NaN else 2 * sqrt(x), 1)
  expect_refused(sample_euler(model, step = 0.25), "iteration [0-9]+ of chain 1, with step 0.25",
                 "vrmcmc_diverged")
  expect_refused(sample_ula(model), "sample_euler")
  expect_refused(sample_euler(mixture()), "model_sde")
})
