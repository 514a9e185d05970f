# Inputs on which Stein's identity fails, each with its right answer, and sound ones beside them.

test_that("a cliff in the log density is an undeclared edge", {
  set.seed(1)
  model <- model_custom(function(p) if (p > 0 && p < 1) 12 * log(1 - p) else -1e10,
                        function(p) -12 / (1 - p), 1)
  expect_warning(fit <- vr_mala(model, init = 0.1), "`x1` = 0.*`lower` and `upper`",
                 class = "vrmcmc_support")
  expect_within_error(fit, 1 / 14)
  expect_true("vrmcmc_support" %in% warning_classes(vr_ula(model, init = 0.1, n = 500)))
})

test_that("a jump is found, however small, and the default leaves Stein terms out", {
  set.seed(2)
  model <- model_custom(function(x) -x^2 / 2 + log(if (x > 0) 0.8 else 0.2), function(x) -x, 1)
  expect_warning(fit <- vr_mala(model), "jumps by 1.4 at `x1` = 0", class = "vrmcmc_jump")
  expect_within_error(fit, 1.2 * dnorm(0))
  expect_warning(vr_estimate(fit$chain, control = cv_zv()), "cannot be trusted",
                 class = "vrmcmc_jump")
  expect_warning(streamed <- vr_mala(model, keep_draws = FALSE), class = "vrmcmc_jump")
  expect_within_error(streamed, 1.2 * dnorm(0))
  slight <- model_custom(function(x) -sum(x^2) / 2 + 0.02 * (x[3] > 1), function(x) -x, 6)
  expect_warning(vr_mala(slight, n = 1000), "`x3` = 1", class = "vrmcmc_jump")
})

test_that("a gradient that is wrong only far from the start is found along the moves", {
  set.seed(3)
  model <- model_custom(function(x) -x^2 / 2, function(x) if (abs(x) > 2.5) -x / 2 else -x, 1)
  expect_warning(fit <- vr_mala(model, ~ x1^2, init = 0), class = "vrmcmc_gradient")
  expect_within_error(fit, 1)
})

test_that("a kink is no fault", {
  set.seed(4)
  density <- function(x) exp(-abs(x) - (x - 1)^2 / 2)
  truth <- integrate(function(x) x * density(x), -9, 9)$value / integrate(density, -9, 9)$value
  model <- model_custom(function(x) log(density(x)), function(x) 1 - x - sign(x), 1)
  for (verb in list(vr_mala, vr_ula)) {
    fit <- expect_silent(verb(model, n = 2000))
    expect_match(fit$chosen, "Stein")
    expect_within_error(fit, truth)
  }
  x <- rexp(4000) * sample(c(-1, 1), 4000, TRUE)
  expect_within_error(expect_silent(vr_estimate(as_chain(x, -sign(x)), ~ x1^2)), 2)
})

test_that("outside draws that are cut off, or whose density jumps, are flagged", {
  set.seed(5)
  q <- qnorm(runif(4000, pnorm(-2), 1), 2)
  expect_warning(chain <- as_chain(q, 2 - q), "lowest values of `x1`.*`lower`",
                 class = "vrmcmc_gradient")
  expect_warning(fit <- vr_estimate(chain), "left out", class = "vrmcmc_gradient")
  expect_within_error(fit, 2 + dnorm(2) / pnorm(2))
  expect_warning(as_chain(-q, q - 2), "`upper`", class = "vrmcmc_gradient")
  x <- abs(rnorm(4000)) * sample(c(-1, 1), 4000, TRUE, c(0.4, 0.6))
  expect_warning(as_chain(x, -x), class = "vrmcmc_gradient")
})

test_that("sound outside draws seldom raise an alarm, even few, skewed or slow ones", {
  set.seed(6)
  alarms <- replicate(100, {
    few <- matrix(log(rgamma(120, 1)), 60)
    many <- matrix(log(rgamma(2000, 1)), 1000)
    slow <- c(arima.sim(list(ar = 0.97), 1000, sd = sqrt(1 - 0.97^2)))
    length(warning_classes(list(as_chain(few, 1 - exp(few)), as_chain(many, 1 - exp(many)),
                                as_chain(slow, -slow))))
  })
  expect_lte(sum(alarms), 2)
})

test_that("terms that do not average zero are caught in any fit, and the default drops them", {
  set.seed(7)
  q <- qnorm(runif(4000, pnorm(-1), 1), 1)
  chain <- quiet(as_chain(q, 1 - q))
  # As if the checks of the density had missed the edge.
  chain$checked <- list(vanishing_edges = NULL)
  expect_warning(vr_estimate(chain, control = cv_zv(1)), "should average zero",
                 class = "vrmcmc_terms")
  expect_warning(fit <- vr_estimate(chain), "left out", class = "vrmcmc_terms")
  expect_equal(unname(coef(fit)), mean(q))
})

test_that("a diffusion without a stationary law warns, though the fit is exact", {
  set.seed(8)
  models <- list(model_sde(function(x) 0.1 * (x - 3), function(x) 1, 1),
                 model_sde(function(x) 0.05 * x, function(x) 0.2 * x, 1),
                 model_sde(function(x) -0.05 * x, function(x) 0.2 * x, 1),
                 model_sde(function(x) 0, function(x) 1, 1))
  for (model in models) for (chains in c(1, 4)) {
    expect_true("vrmcmc_not_stationary" %in%
                  warning_classes(vr_sde(model, step = 0.05, n = 2000, chains = chains)))
  }
})

test_that("an Euler path that crosses the diffusion's boundary has that in its error", {
  set.seed(9)
  for (v in c(0.4, 0.25, 0.18)) {
    cir <- model_sde(function(x) 0.5 * (0.04 - x), function(x) v * sqrt(max(x, 0)), 1)
    expect_within_error(quiet(vr_sde(cir, ~ x1^2)), 0.0016 + 0.04 * v^2, 3)
  }
})
