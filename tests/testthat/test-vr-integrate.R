test_that("Legendre terms integrate polynomials exactly, on any box", {
  set.seed(1)
  fit <- vr_integrate(function(x) x[, 1]^2 * x[, 2], function(x) rep(1, nrow(x)),
                      proposal_uniform(c(0, 1), c(3, 2)), 400, cv_legendre(3))
  expect_equal(unname(coef(fit)), 9 * 1.5)
  expect_output(print(fit), "the integral")
})

test_that("products of Legendre terms have mean zero under correlated and mixture proposals", {
  set.seed(3)
  for (proposal in list(proposal_normal(1:2, matrix(c(1, 0.8, 0.8, 1), 2)),
                        proposal_mixture(rbind(c(2, 2), c(-2, -1))))) {
    uniform <- to_uniform(proposal, propose(proposal, 20000))
    expect_gt(chisq.test(c(table(ceiling(5 * uniform[, 1]), ceiling(5 * uniform[, 2]))))$p.value,
              1e-4)
  }
})

test_that("the report's ten-dimensional mixture is right with every control", {
  set.seed(4)
  density <- function(x) {
    (exp(-rowSums((x - 1)^2) / 2) + exp(-rowSums((x + 1)^2) / 2)) / 2 / (2 * pi)^5
  }
  proposal <- proposal_mixture(rbind(rep(1.1, 10), rep(-1.1, 10)))
  controls <- list(cv_legendre(), cv_kernel(), cv_smoother())
  if (requireNamespace("glmnet", quietly = TRUE)) {
    controls <- c(controls, list(cv_legendre(3, "lasso"), cv_kernel(penalty = "lasso")))
  }
  for (control in controls) {
    expect_within_error(vr_integrate(~ cbind(x1, x1^2), density, proposal, 2000, control), c(0, 2))
  }
})

test_that("on a smooth integrand the error falls faster than 1 / sqrt(n)", {
  set.seed(5)
  study <- vr_compare(model_integral(dunif, proposal_uniform()), ~ 1 / (1 + 25 * x1^2),
                      list(legendre = cv_legendre(), kernel = cv_kernel()),
                      replicates = 20, truth = atan(5) / 5, n = c(200, 3200))
  slopes <- with(summary(study), tapply(log(mse) / 2, method, diff) / log(16))
  expect_between(slopes[["plain"]], -0.85, -0.15)
  expect_lt(max(slopes[c("legendre", "kernel")]), -1)
})

test_that("dominant weights warn, and bad input is named", {
  set.seed(6)
  expect_warning(unflagged(vr_integrate(identity, dnorm, proposal_normal(4, 0.5), 1000)),
                 "dominate", class = "vrmcmc_weights")
  expect_refused(vr_integrate(identity, function(x) dnorm(x, log = TRUE), proposal_normal(0)),
                 "not its log", "vrmcmc_bad_density")
  expect_refused(vr_integrate(identity, dnorm, proposal_normal(0), 100, cv_kernel(bandwidth = 2)),
                 "infinite")
  expect_refused(vr_integrate(identity, dnorm, proposal_normal(0), 100, cv_zv()), "cv_legendre",
                 "vrmcmc_unsupported_control")
  expect_refused(vr_ula(mixture(), control = cv_legendre(), n = 10), "vr_integrate",
                 "vrmcmc_unsupported_control")
  expect_refused(vr_integrate(identity, dnorm, proposal_custom(function(n) 1, dnorm)), "sample",
                 "vrmcmc_bad_proposal")
  expect_refused(proposal_uniform(1, 0), "below")
  expect_within_error(quiet(vr_integrate(log, dexp, proposal_uniform(-1, 20))), digamma(1))
})

test_that("it is the weighted integrand that must be even, not the weights", {
  set.seed(7)
  fit <- expect_silent(vr_integrate(function(x) x > 4, dnorm, proposal_normal(4)))
  expect_within_error(fit, pnorm(-4))
  expect_warning(short_estimate(fit$chain, ~ cbind(tail = x1 > 4, square = x1^2), cv_legendre()),
                 "of `square`:", class = "vrmcmc_weights")
  expect_warning(vr_integrate(function(x) x < -1, dnorm, proposal_normal(5)),
                 class = "vrmcmc_weights")
  expect_warning(unflagged(vr_integrate(function(x) 1 / x^2, dunif, proposal_uniform())),
                 class = "vrmcmc_weights")
})
