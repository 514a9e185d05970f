# The standard errors of named controls, by their spread over runs.

test_that("standard errors of truncated controls match the spread over replicates", {
  set.seed(6)
  for (sampler in list(sample_ula, sample_mala)) {
    train <- sampler(mixture(), n = 1000, step = 0.2, chains = 20)
    for (control in list(cv_lag(), cv_horizon(), cv_direct())) {
      tables <- do.call(rbind, replicate(60, simplify = FALSE, {
        summary(quiet(vr_estimate(sampler(mixture(), 1000, 0.2, burn_in = 100, chains = 1),
                                  ~ x1 + x2, control, train)))
      }))
      expect_between(median(tables$mcse) / sqrt(mean(tables$estimate^2)), 0.7, 1.45)
    }
  }
})

test_that("standard errors are not those of interpolation, and mostly cover", {
  set.seed(3)
  for (control in list(cv_cf(), cv_secf(2, kernel = "rq", sigma = "cv"), cv_cf(nystrom = 30))) {
    runs <- replicate(40, {
      x <- matrix(rnorm(600), 300)
      with(summary(quiet(vr_estimate(as_chain(x, -x), ~ cos(x1 + x2), control))),
           c(estimate - exp(-1), mcse, plain - exp(-1)))
    })
    expect_gte(mean(abs(runs[1, ]) < 1.96 * runs[2, ]), 0.8)
    expect_gt(sqrt(mean((runs[1, ] / runs[2, ])^2)), 0.2)
    expect_gt(mean(runs[3, ]^2) / mean(runs[1, ]^2), 5)
  }
})

test_that("every control is unbiased with every proposal, and its standard error is honest", {
  set.seed(2)
  proposals <- list(
    proposal_uniform(-6, 6), proposal_normal(0.1, 1.5), proposal_mixture(c(-0.7, 0.9), c(2, 1)),
    proposal_custom(function(n) rlogis(n), dlogis)
  )
  controls <- list(cv_none(), cv_legendre(), cv_kernel(), cv_smoother(100))
  for (proposal in proposals) for (control in controls) {
    runs <- replicate(50, unlist(summary(vr_integrate(cos, dnorm, proposal, 400, control))[-1]))
    errors <- runs["estimate", ] - exp(-0.5)
    expect_lt(abs(mean(errors)), 4 * sd(errors) / sqrt(50))
    expect_lt(sqrt(mean(errors^2) / mean(runs["mcse", ]^2)), 1.8)
    expect_gt(sqrt(mean(errors^2)) / median(runs["mcse", ]), 0.4)
    gain <- mean((runs["plain", ] - exp(-0.5))^2) / mean(errors^2)
    expect_gte(gain, if (inherits(control, "cv_none")) 1 else 2)
  }
})

test_that("logistic growth: the martingale keeps Euler's bias and the Stein term removes it", {
  set.seed(3)
  growth <- model_sde(function(x) x * (1 - x), function(x) 0.5 * x, 1)
  chains <- replicate(24, sample_euler(growth, n = 10000, step = 0.05), simplify = FALSE)
  runs <- function(control) {
    do.call(rbind, lapply(chains, function(chain) {
      summary(quiet(vr_estimate(chain, control = control)))
    }))
  }
  poisson <- runs(cv_poisson(basis_polynomial(3)))
  stein <- runs(cv_stein(basis_polynomial(3)))
  expect_lt(max(abs(poisson$estimate - 0.871) - 4 * poisson$mcse), 5e-4)
  expect_lt(max(abs(stein$estimate - 0.875) - 4 * stein$mcse), 3e-4)
  expect_between(var(stein$plain) / c(var(poisson$estimate), var(stein$estimate)), 40, 300)
  expect_between(c(median(poisson$vrf), median(stein$vrf)), 40, 300)
  chain <- chains[[1]]
  for (control in list(cv_lag(2, 1), cv_horizon(2), cv_direct(2))) {
    expect_gt(summary(quiet(vr_estimate(chain, control = control)))$vrf, 15)
  }
})

test_that("streamed controls are right, with standard errors like those of a kept run", {
  set.seed(2)
  f <- ~ cbind(exp(x1), x1 > 0.5)
  truth <- c(exp(0.5) * cosh(0.5), mean(pnorm(0.5, c(-0.5, 0.5), lower.tail = FALSE)))
  cases <- list(list(vr_ula, cv_auto()), list(vr_mala, cv_auto()), list(vr_mala, cv_lag(2)),
                list(vr_mala, cv_stack(cv_zv(), cv_horizon())))
  for (case in cases) {
    streamed <- case[[1]](mixture(), f, case[[2]], n = 2e5, keep_draws = FALSE)
    expect_within_error(streamed, truth)
    kept <- case[[1]](mixture(), f, case[[2]], n = 2e4)
    expect_between(summary(streamed)$mcse * sqrt(10) / summary(kept)$mcse, 0.5, 2.5)
  }
  expect_equal(max(ggplot2::layer_data(autoplot(streamed, "running"))$x), 2e5)
})
