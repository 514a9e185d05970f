# A quick version of inst/bench/coverage.R.
test_that("path weights turn ULA's law into the target's, with no Stein term", {
  set.seed(3)
  model <- model_custom(function(x) 3 * x - exp(x), function(x) 3 - exp(x), 1)
  chain <- sample_ula(model, n = 60000, step = 0.25)
  found <- summarise_draws(as.matrix(chain), toward_target(new_view(chain, 1)))
  expect_lt(abs(found$mean - digamma(3)), 3.5 * found$error)
  expect_gt(abs(mean(as.matrix(chain)) - digamma(3)), 4.5 * found$error)

  gaussian <- sample_ula(model_gaussian(c(0, 0)), n = 100, step = 0.5)
  exact <- exp(-0.5 * rowSums(as.matrix(gaussian)^2) / 8)
  expect_equal(path_weights(gaussian, 1), exact / mean(exact))
})

test_that("the step bias is reported for every control, and warns when it matters", {
  set.seed(4)
  chain <- sample_ula(model_gaussian(0), step = 0.5)
  expect_warning(fit <- vr_estimate(chain, ~ x1^2, cv_poisson()), "chain's mean",
                 class = "vrmcmc_step_bias")
  expect_equal(unname(coef(fit)), 8 / 7)
  for (control in list(cv_auto(), cv_zv(), cv_none(), cv_lag())) {
    expect_equal(summary(quiet(vr_estimate(chain, ~ x1^2, control)))$step_bias, 1 / 7)
  }
  expect_equal(unname(coef(expect_silent(vr_estimate(chain, ~ x1^2)))), 1)
  expect_silent(vr_estimate(chain, ~x1, cv_poisson()))
})

test_that("the default removes a bias of hundreds of standard errors", {
  set.seed(5)
  chain <- sample_ula(model_logistic(banknote_formula, banknotes(), 10), step = 0.5,
                      precondition = TRUE)
  truth <- sum(banknote_means$logistic)
  poisson <- cv_poisson(basis_polynomial(3))
  expect_warning(martingale <- summary(vr_estimate(chain, function(x) rowSums(x), poisson)),
                 class = "vrmcmc_step_bias")
  expect_gt(abs(martingale$estimate - truth) / martingale$mcse, 50)
  expect_equal(martingale$step_bias / (martingale$estimate - truth), 1, tolerance = 0.05)
  expect_within_error(vr_estimate(chain, function(x) rowSums(x)), truth)
})

test_that("a Stein term of the first degree leaves the bias, and says so", {
  set.seed(10)
  chain <- sample_ula(standardised_banknotes(model_logistic), step = 0.1)
  expect_warning(vr_estimate(chain, function(x) rowSums(x), cv_zv(1)), class = "vrmcmc_step_bias")
  expect_silent(vr_estimate(chain, function(x) rowSums(x), cv_zv(3)))
})

test_that("a bias that cannot be bounded points to vr_mala", {
  set.seed(6)
  expect_warning(vr_ula(model_gaussian(numeric(60)), ~ x1 > 1, step = 1.5, n = 1000), "vr_mala",
                 class = "vrmcmc_step_bias")
})

test_that("the basis shrinks with the dimension", {
  set.seed(7)
  x <- matrix(rnorm(600 * 60), 600) / sqrt(60)
  y <- rbinom(600, 1, plogis(x %*% rnorm(60)))
  model <- model_logistic(y ~ 0 + x, prior_sd = 1)
  fits <- replicate(2, vr_ula(model, n = 2000), simplify = FALSE)
  expect_match(fits[[1]]$chosen, "^Stein (fields )?\\((degree 1|own powers|ridge)")
  gaps <- summary(fits[[1]])[c("plain", "estimate")] - summary(fits[[2]])[c("plain", "estimate")]
  expect_gt(sum(gaps$plain^2) / sum(gaps$estimate^2), 300)
})

test_that("an f that fails in the far tails still gets its estimate", {
  set.seed(8)
  chain <- sample_mala(model_gaussian(0), n = 1000)
  edge <- min(as.array(chain)) - 1e-9
  expect_message(fit <- vr_estimate(chain, ~ ifelse(x1 > edge, cos(x1), NA)),
                 class = "vrmcmc_no_scouts")
  expect_equal(unname(coef(fit)), exp(-0.5), tolerance = 0.01)
})

test_that("a stack applies its controls in turn", {
  set.seed(9)
  chain <- sample_mala(mixture(), n = 500)
  first <- vr_estimate(chain, ~ exp(x1), cv_zv(1))
  second <- short_estimate(chain, as.array(first, type = "corrected"),
                           cv_poisson(basis_polynomial(2)))
  both <- vr_estimate(chain, ~ exp(x1), cv_stack(cv_zv(1), cv_poisson(basis_polynomial(2))))
  expect_equal(unname(coef(both)), unname(coef(second)))
  expect_refused(cv_stack(), "at least one")
  late <- vr_mala(mixture(), ~ exp(x1), cv_stack(cv_zv(2), cv_auto()))
  expect_within_error(late, exp(0.5) * cosh(0.5))
})
