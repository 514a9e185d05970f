ar1 <- function(n, correlation, chains = 4) {
  replicate(chains, c(stats::filter(rnorm(n + 2000, sd = sqrt(1 - correlation^2)), correlation,
                                    "recursive"))[-(1:2000)])
}

plain_summary <- function(draws) {
  draws <- array(draws, c(dim(draws), 1))
  quiet(summary(vr_estimate(as_chain(draws, -draws), control = cv_none())))
}

test_that("standard errors and R-hat agree with the posterior package", {
  set.seed(1)
  for (correlation in c(0, 0.5, 0.9, 0.99)) {
    draws <- ar1(9000, correlation)
    found <- plain_summary(draws)
    expect_equal(sd(draws) / sqrt(found$ess) / posterior::mcse_mean(draws), 1, tolerance = 0.05)
    # What the tail adds falls with the effective draws.
    expect_between(found$mcse * sqrt(found$ess) / sd(draws), 1, sqrt(1.01 + 200 / found$ess))
    # Rounding decides whether the two middle draws tie once folded about the median.
    expect_equal(found$rhat, posterior::rhat(draws), tolerance = 1e-6)
  }
  # No two different values lie equally far from their median, where rounding would decide.
  ties <- 3^round(ar1(200, 0.8) * rep(c(1, 1, 1, 3), each = 200))
  expect_equal(plain_summary(ties)$rhat, posterior::rhat(ties), tolerance = 1e-7)
})

test_that("antithetic draws get their small asymptotic variance", {
  set.seed(2)
  expect_equal(plain_summary(ar1(5000, -0.9))$mcse^2 * 20000 * 19, 1, tolerance = 0.15)
})

every_control <- list(
  cv_auto(), cv_lag(), cv_horizon(), cv_direct(), cv_poisson(), cv_stein(), cv_zv(), cv_diffusion(),
  cv_gzv(), cv_cf(), cv_secf(nystrom = 10), cv_stack(cv_zv(1), cv_lag()), cv_none()
)

test_that("a constant f gives its value, no error and no warning", {
  set.seed(3)
  for (sampler in list(sample_ula, sample_mala)) {
    chain <- sampler(mixture(), n = 200)
    for (control in every_control) {
      table <- summary(expect_silent(vr_estimate(chain, ~ 0 * x1 + 0.1, control)))
      expect_identical(table$estimate, 0.1)
      expect_identical(table$mcse, 0)
      expect_false(anyNA(table))
    }
  }
})

test_that("every control works in one dimension, on one chain, and scales with f", {
  set.seed(4)
  chain <- sample_mala(mixture(1), n = 800, chains = 1)
  for (control in every_control) {
    fit <- vr_estimate(chain, ~ cos(x1), control)
    expect_within_error(fit, exp(-0.5) * cos(sqrt(0.5)))
    for (scale in c(1e-250, 1e250)) {
      scaled <- summary(vr_estimate(chain, ~ scale * cos(x1), control))
      expect_equal(c(scaled$estimate, scaled$mcse) / scale, c(fit$table$estimate, fit$table$mcse),
                   tolerance = 1e-5)
    }
  }
})

test_that("a target far from zero, or a duplicated column, gives the exact mean", {
  set.seed(5)
  chain <- sample_ula(model_gaussian(1e6), n = 1000, step = 0.5)
  for (control in list(cv_zv(3), cv_poisson(basis_polynomial(3)), cv_stein(basis_polynomial(3)),
                       cv_auto())) {
    table <- summary(expect_silent(vr_estimate(chain, ~ cbind(x1, x1), control)))
    expect_lt(max(abs(table$estimate - 1e6), table$mcse), 1e-8)
  }
  x <- rnorm(500, 2)
  expect_message(twice <- as_chain(cbind(a = x, b = x), cbind(a = 2 - x, b = 2 - x)), "`b`",
                 class = "vrmcmc_dependent")
  expect_equal(unname(coef(vr_estimate(twice, ~ cbind(b, a * b), cv_zv(3)))), c(2, 5))
})

test_that("a fit has its columns and methods", {
  set.seed(6)
  fit <- quiet(vr_mala(model_gaussian(c(a = 0, b = 0), matrix(c(1, 0.9, 0.9, 1), 2)),
                       control = cv_none()))
  table <- summary(fit)
  expect_named(table, c("variable", "estimate", "mcse", "lower", "upper", "plain", "plain_mcse",
                        "vrf", "step_bias", "rhat", "ess", "pareto_k"))
  expect_identical(as.data.frame(fit), table)
  expect_equal(table$vrf, c(1, 1))
  expect_equal(unname(confint(fit, type = "monte_carlo")), cbind(table$lower, table$upper))
  expect_equal(c(confint(fit, "b", 0.5, type = "monte_carlo")),
               table$estimate[2] + qnorm(c(0.25, 0.75)) * table$mcse[2])
  covariance <- vcov(fit, type = "monte_carlo")
  expect_equal(unname(diag(covariance)), table$mcse^2)
  expect_equal(cov2cor(covariance)[1, 2], 0.9, tolerance = 0.08)
  expect_equal(as.array(fit, type = "corrected"), as.array(fit$chain))
  expect_output(print(fit), "estimates the true mean\\.")
  expect_output(print(quiet(vr_ula(mixture(), control = cv_lag(), n = 200))), "plus a bias")
})

test_that("a print says when its plain sds keep a step bias that the means do not", {
  words <- function(fit) paste(trimws(capture.output(fit)), collapse = " ")
  streamed <- function(fitter) quiet(fitter(mixture(), n = 300, keep_draws = FALSE))
  set.seed(1)
  expect_match(words(streamed(vr_ula)), "plain ones, biased by the sampler's step")
  expect_match(words(streamed(vr_mala)), "plain ones, from some")
})

test_that("a training chain with its own tuning serves as well as the chain's own", {
  set.seed(7)
  model <- model_logistic(case ~ spontaneous + induced, infert)
  controls <- list(cv_stein(basis_polynomial(3)), cv_poisson(basis_polynomial(2)))
  for (sampler in list(sample_ula, sample_mala)) for (control in controls) {
    chain <- sampler(model, n = 2000)
    own <- quiet(vr_estimate(chain, NULL, control))
    trained <- quiet(vr_estimate(chain, NULL, control, train = sampler(model, n = 2000)))
    expect_within_error(trained, coef(own))
    expect_between(summary(trained)$vrf / summary(own)$vrf, 0.25, 4)
  }
  expect_refused(vr_estimate(chain, train = sample_ula(model, n = 50)), "same kind of sampler")
  expect_refused(vr_estimate(chain, train = chain), "other draws")
  expect_identical(vr_ula(model, train_chains = 3, chains = 2, n = 500)$chain$chains, 2L)
})

test_that("a hopeless control is refused before sampling, and a later error keeps the draws", {
  untouchable <- model_custom(function(x) stop("sampled"), dim = 10000)
  expect_refused(vr_ula(untouchable, control = cv_stack(cv_zv(2))), "columns", "vrmcmc_too_large")
  error <- expect_refused(vr_ula(mixture(), ~typo, n = 50), "typo", "vrmcmc_bad_f")
  expect_identical(dim(as.array(error$chain)), c(50L, 4L, 2L))
})

test_that("the thesis's two measures follow their definitions", {
  set.seed(9)
  fit <- vr_mala(mixture(), control = cv_zv(1), n = 500)
  measures <- vr_efficiency(fit, sampling_seconds = 2)
  corrected <- as.array(fit, type = "corrected")
  ratio <- apply(corrected, 3, function(x) var(c(x))) / apply(as.matrix(fit$chain), 2, var)
  expect_equal(measures$variance_ratio, unname(ratio))
  expect_equal(measures$efficiency, unname(2 / (2 + fit$seconds[["correction"]]) / ratio))
})
