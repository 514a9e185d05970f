f <- function(x) sin(x[, 1]) + x[, 1] * x[, 2]
steps <- list(0.4, function(i) 0.9 / i^0.4)

test_that("cv_lag equals the literal sum over times, lags and multi-indices", {
  set.seed(1)
  for (step in steps) for (orders in list(c(1, 1), c(3, 1), c(3, 2), c(3, 3))) {
    chain <- sample_ula(mixture(), n = 14, step = step, burn_in = 5, chains = 1)
    train <- sample_ula(mixture(), n = 40, step = step, burn_in = 5, chains = 6)
    fit <- quiet(vr_estimate(chain, f, cv_lag(orders[1], orders[2], 5), train))
    expect_equal(unname(coef(fit)), literal_lag_estimate(chain, train, f, orders[1], orders[2], 5),
                 tolerance = 1e-10)
  }
})

test_that("so it does across blocks and many lags, when each chain is fitted on the rest", {
  set.seed(2)
  g <- function(x) cos(x[, 1])
  for (step in steps) {
    chain <- sample_ula(mixture(1), n = 270, step = step, burn_in = 5, chains = 2)
    expected <- vapply(1:2, function(i) {
      literal_lag_estimate(select_chains(chain, i), select_chains(chain, 3 - i), g, 2, 1, 34)
    }, 0)
    expect_equal(unname(coef(quiet(vr_estimate(chain, g, cv_lag(2, 1, 34))))), mean(expected),
                 tolerance = 1e-10)
  }
})

test_that("cv_horizon equals a literal regression per time", {
  set.seed(3)
  for (step in steps) for (bound in 1:2) {
    chain <- sample_ula(mixture(), n = 14, step = step, burn_in = 5, chains = 1)
    train <- sample_ula(mixture(), n = 14, step = step, burn_in = 5, chains = 40)
    fit <- quiet(vr_estimate(chain, f, cv_horizon(2, bound, 4, windows = FALSE), train))
    expect_equal(unname(coef(fit)), literal_horizon_estimate(chain, train, f, 2, bound, 4),
                 tolerance = 1e-10)
  }
  expect_refused(vr_estimate(select_chains(train, 1:3), f, cv_horizon(windows = FALSE)),
                 "training chains")
})

# The mean of plain minus corrected over replicates, in standard errors.
term_scores <- function(comparison) {
  estimates <- matrix(as.data.frame(comparison)$estimate, comparison$replicates)
  terms <- estimates[, -1, drop = FALSE] - estimates[, 1]
  abs(colMeans(terms)) / apply(terms, 2, sd) * sqrt(nrow(terms))
}

test_that("truncated terms have mean zero from a far start, however bad the fit", {
  set.seed(4)
  controls <- list(lag = cv_lag(3, 1, 8), full = cv_lag(2, 2, 8), windows = cv_horizon(2, 2, 8),
                   direct = cv_direct(1, 2, 8))
  samplers <- list(sample_ula, sample_mala, sample_rwm)
  for (sampler in samplers) for (step in steps) for (train_chains in c(2, 200)) {
    found <- vr_compare(mixture(), f, controls, sampler, 1500, train_chains, n = 30, step = step,
                        burn_in = 0, init = c(4, -3))
    expect_lt(max(term_scores(found)), 4)
  }
})

test_that("Poisson terms have mean zero at stationarity, however bad the fit", {
  set.seed(5)
  controls <- list(cubic = cv_poisson(basis_polynomial(3)),
                   ridge = cv_poisson(c(basis_polynomial(1), basis_ridge(3))))
  for (sampler in list(sample_ula, sample_mala, sample_rwm)) for (train_chains in c(1, 100)) {
    found <- vr_compare(mixture(), f, controls, sampler, 2000, train_chains, n = 30, step = 1,
                        burn_in = 60)
    expect_lt(max(term_scores(found)), 4)
  }
})

test_that("training by windows follows a step that shrinks fourfold", {
  set.seed(8)
  study <- vr_compare(mixture(), ~ x1 + x2, list(horizon = cv_horizon()), n = 4000,
                      step = function(i) i^(-1 / 3), burn_in = 50)
  expect_gt(vrf_of(study)[["horizon"]], 30)
})

test_that("martingale controls gain under a schedule and on Metropolis chains", {
  set.seed(7)
  controls <- list(lag = cv_lag(), horizon = cv_horizon(), direct = cv_direct(),
                   poisson = cv_poisson(basis_polynomial(1)))
  gains <- function(sampler, step) {
    vrf_of(vr_compare(mixture(), ~ x1 + x2, controls, sampler, 100, 20, n = 2000, step = step))[-1]
  }
  expect_gt(min(gains(sample_ula, function(i) 3 / i^(1 / 3) * (i > 10) + 0.1 * (i <= 10))), 15)
  expect_gt(min(gains(sample_mala, 1)), 10)
  expect_gt(min(gains(sample_rwm, 2)), 2)
})
