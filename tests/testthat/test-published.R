# Figures of the sources, at sizes that run in seconds. inst/bench/published.R has them at full
# size.

mixture_study <- function(dim, controls, train_chains, sampler = sample_ula, n = 1000, step = 0.2) {
  vr_compare(mixture(dim), function(x) rowSums(x), controls, sampler, 400, train_chains, n = n,
             step = step, burn_in = 200)
}

test_that("the mixture's plain variance and cv_lag gains are the published ones", {
  set.seed(1)
  study <- mixture_study(2, list(linear = cv_lag(1, 1, 100), cubic = cv_lag(3, 1, 100)), 100)
  expect_equal(summary(study)$variance[1] / 0.093, 1, tolerance = 0.25)
  expect_between(vrf_of(study)[-1], 40, 150)
  study <- mixture_study(8, list(linear = cv_lag(1, 1, 100)), 50)
  expect_equal(summary(study)$variance[1] / 0.34, 1, tolerance = 0.25)
  expect_between(vrf_of(study)[-1], 10, 65)
})

test_that("cv_horizon, cv_zv and cv_poisson gain what independent code found", {
  set.seed(2)
  controls <- list(
    zv1 = cv_zv(1), zv2 = cv_zv(2), zv3 = cv_zv(3), poisson1 = cv_poisson(basis_polynomial(1)),
    poisson3 = cv_poisson(basis_polynomial(3)), poisson5 = cv_poisson(basis_polynomial(5))
  )
  expect_between(vrf_of(mixture_study(2, controls, 10))[-1] / c(285, 219, 2800, 290, 2450, 9400),
                 0.5, 2.5)
  expect_gt(
    vrf_of(mixture_study(2, list(ridge = cv_poisson(c(basis_polynomial(1), basis_ridge(9)))),
                         10))[[2]], 1e6
  )
  expect_between(vrf_of(mixture_study(2, list(horizon = cv_horizon(1, 1, 60)), 1000))[[2]], 23, 70)
})

test_that("MALA's martingale gains at least what independent code found", {
  set.seed(3)
  gain <- function(step) {
    vrf_of(mixture_study(2, list(poisson = cv_poisson(basis_polynomial(1))), 10, sample_mala, 5000,
                         step))[[2]]
  }
  expect_gt(gain(0.2), 0.7 * 180)
  expect_gt(gain(1), 0.7 * 39)
})

test_that("cv_lag gains on the standardised banknotes", {
  set.seed(4)
  gain <- function(constructor, step) {
    vrf_of(vr_compare(standardised_banknotes(constructor), function(x) rowSums(x),
                      list(lag = cv_lag(1, 1, 50)), step = step))[[2]]
  }
  expect_between(c(gain(model_logistic, 0.1) / 20, gain(model_probit, 0.02) / 34), 0.5, 2)
})

test_that("the defaults give the banknote means", {
  set.seed(5)
  models <- list(logistic = model_logistic, probit = model_probit)
  for (link in names(models)) for (verb in list(vr_ula, vr_mala)) {
    table <- summary(expect_silent(verb(models[[link]](banknote_formula, banknotes()))))
    expect_lt(max(abs(table$estimate - banknote_means[[link]]) - 4 * table$mcse), 1e-6)
    expect_lt(max(table$mcse), 2e-4)
  }
})
