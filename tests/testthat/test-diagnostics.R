test_that("an oscillating chain warns that the step is too large", {
  set.seed(1)
  model <- standardised_banknotes(model_probit)
  expect_warning(sample_ula(model, step = 0.05), "too large", class = "vrmcmc_step_too_large")
  expect_silent(sample_ula(model, step = 0.02))
})

test_that("chains in different modes warn, whatever f is, and the interval stays wide", {
  set.seed(2)
  model <- model_mixture(rbind(c(-6, 0), c(6, 0)), c(1, 3))
  for (verb in list(vr_ula, vr_mala)) {
    expect_warning(fit <- unflagged(verb(model, ~x1, init = list(c(-6, 0), c(6, 0)), chains = 2)),
                   "chains disagree", class = "vrmcmc_rhat")
    expect_gt(summary(fit)$mcse, 1)
  }
  expect_warning(unflagged(vr_mala(model, ~ cos(x2))), "`x1`", class = "vrmcmc_rhat")
  two_modes <- model_custom(function(x) -x^2 / 2 + log(cosh(6 * x)),
                            function(x) 6 * tanh(6 * x) - x, 1)
  expect_warning(unflagged(vr_mala(two_modes, n = 500)), class = "vrmcmc_rhat")
})

test_that("a chain that sticks warns", {
  set.seed(3)
  expect_warning(sample_mala(model_gaussian(numeric(5)), step = 50, n = 500), "Chain [1-4] stuck",
                 class = "vrmcmc_stuck")
})

test_that("an undeclared edge keeps MALA inside, warns, and gets no Stein term", {
  set.seed(4)
  for (outside in c(-Inf, NaN)) {
    model <- model_custom(function(x) if (x > 0 && x < 1) x else outside, function(x) 1, 1)
    expect_warning(fit <- vr_mala(model), "`lower` and `upper`", class = "vrmcmc_support")
    expect_between(as.array(fit$chain), 0, 1)
    expect_within_error(fit, 1 / (exp(1) - 1))
  }
  expect_warning(vr_estimate(fit$chain, control = cv_zv()), class = "vrmcmc_support")
  expect_refused(sample_ula(model, step = 0.1), "lower", "vrmcmc_diverged")
})

test_that("a flat density with an undeclared edge is sampled too", {
  set.seed(6)
  flat <- model_custom(function(x) if (x > 0 && x < 1) 0 else -Inf, function(x) 0, 1)
  expect_warning(fit <- vr_mala(flat), class = "vrmcmc_support")
  expect_within_error(fit, 0.5)
})

test_that("targets without a mean never pass in silence", {
  set.seed(7)
  warnings_of <- function(...) capture_warnings(vr_mala(model_custom(..., dim = 1)))
  expect_match(warnings_of(function(x) x, function(x) 1), "R-hat", all = FALSE)
  expect_match(warnings_of(function(x) -log1p(x^2), function(x) -2 * x / (1 + x^2)), "heavy tails",
               all = FALSE)
})
