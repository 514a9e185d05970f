# Figures of the sources, at sizes that run in seconds. ../report.R and ../published.R have them at
# full size.

mixture_study <- function(dim, controls, train_chains, sampler = sample_ula, n = 1000, step = 0.2) {
  vr_compare(mixture(dim), function(x) rowSums(x), controls, sampler, 400, train_chains, n = n,
             step = step, burn_in = 200)
}

# One training set can give a third or three times the usual gain, so these take the median of nine.
typical_gains <- function(dim, controls, train_chains) {
  apply(replicate(9, vrf_of(mixture_study(dim, controls, train_chains))), 1, median)[-1]
}

test_that("the mixture's plain variances are the published ones", {
  set.seed(1)
  variance <- function(dim) mean(replicate(3, summary(mixture_study(dim, list(), 1))$variance))
  expect_between(c(variance(2) / 0.093, variance(8) / 0.325), 0.8, 1.25)
})

test_that("cv_lag's typical gain is tens, which is less than the published 109 and 33", {
  set.seed(1)
  two <- typical_gains(2, list(linear = cv_lag(1, 1, 100), cubic = cv_lag(3, 1, 100)), 100)
  eight <- typical_gains(8, list(linear = cv_lag(1, 1, 100)), 50)
  expect_between(c(two, eight) / c(65, 40, 20), 0.5, 2)
})

test_that("cv_horizon, cv_zv and cv_poisson gain what independent code found", {
  set.seed(2)
  controls <- list(
    zv1 = cv_zv(1), zv2 = cv_zv(2), zv3 = cv_zv(3), poisson1 = cv_poisson(basis_polynomial(1)),
    poisson3 = cv_poisson(basis_polynomial(3)), poisson5 = cv_poisson(basis_polynomial(5))
  )
  gains <- vrf_of(mixture_study(2, controls[1:3], 10))[-1]
  expect_between(c(gains, typical_gains(2, controls[4:6], 10)) / c(285, 219, 2800, 290, 2450, 9400),
                 2 / 3, 3 / 2)
  ridge <- list(ridge = cv_poisson(c(basis_polynomial(1), basis_ridge(9))))
  expect_gt(typical_gains(2, ridge, 10), 3e6)
  horizon <- vrf_of(mixture_study(2, list(horizon = cv_horizon(1, 1, 60)), 1000))[[2]]
  expect_between(horizon / 45, 0.6, 1.4)
})

test_that("MALA's Poisson martingale gains what the benchmark records", {
  set.seed(3)
  poisson <- list(poisson = cv_poisson(basis_polynomial(1)))
  gain <- function(step) vrf_of(mixture_study(2, poisson, 10, sample_mala, 5000, step))[[2]]
  expect_between(c(gain(0.2) / 262, gain(1) / 178), 0.7, 1.4)
})

test_that("cv_lag gains on the standardised banknotes", {
  set.seed(4)
  gain <- function(constructor, step) {
    model <- standardised_banknotes(constructor)
    lag <- list(lag = cv_lag(1, 1, 50))
    median(replicate(5, vrf_of(vr_compare(model, function(x) rowSums(x), lag, step = step))[[2]]))
  }
  expect_between(c(gain(model_logistic, 0.1) / 20, gain(model_probit, 0.02) / 34), 0.5, 2)
})
