largest_share <- function(table) {
  sds <- table$estimate[table$statistic == "sd"]
  max(table$mcse / rep(sds, each = nrow(table) / length(sds)))
}

test_that("a run stops once the summary is precise enough, and is then that near the truth", {
  set.seed(1)
  model <- quiet(model_logistic(banknote_formula, banknotes()))
  for (verb in list(vr_mala, vr_ula)) {
    effective <- vapply(c(0.01, 0.001), function(precision) {
      fit <- expect_silent(verb(model, precision = precision))
      table <- as.data.frame(vr_summary(fit))
      expect_lte(largest_share(table), precision)
      left <- table$estimate[table$variable == "Left"][-1]
      expect_lt(max(abs(left - banknote_left[1:4])) / banknote_left[1], 3.5 * precision)
      expect_equal(table$estimate[table$statistic == "mean"], unname(coef(fit)))
      min(table$ess)
    }, 0)
    expect_between(effective[1], 400, 1000)
    expect_gt(effective[2], effective[1])
  }
})

test_that("the warm-up is a few moves where the curvature fits, and longer where it does not", {
  set.seed(2)
  moves <- function(...) with(vr_mala(..., precision = 0.05)$chain$warm_up, burn_in + skipped)
  expect_lt(moves(model_logistic(case ~ spontaneous + induced, infert)), 30)
  expect_gt(moves(model_custom(function(x) -x^4, function(x) -4 * x^3, 1)), 100)
  expect_identical(moves(model_gaussian(0), burn_in = 2000), 2000)
  expect_identical(vr_mala(model_gaussian(0))$chain$n, 5000)
})

test_that("a grown chain is the chain that a longer run gives", {
  for (sampler in list(sample_ula, sample_mala)) {
    run <- function(n) withr::with_seed(3, sampler(mixture(), n, step = 0.5))
    grown <- append_draws(run(30), continue_chain(run(30), 20, 30, 1))
    expect_identical(grown[c("record", "n", "ends")], run(50)[c("record", "n", "ends")])
  }
})

test_that("a precision out of reach stops at the cap, warns, and returns the fit", {
  set.seed(4)
  expect_warning(fit <- vr_mala(mixture(), ~ sin(9 * x1), n = 1500, precision = 1e-4),
                 "cap of 1,500 draws.*`sin\\(9 \\* x1\\)`", class = "vrmcmc_precision")
  expect_identical(fit$chain$n, 1500)
  expect_within_error(fit, 0)
})

test_that("stopping early hides no warning", {
  set.seed(5)
  expect_warning(unflagged(vr_mala(model_mixture(c(-6, 6)), n = 2000, precision = 10)),
                 class = "vrmcmc_rhat")
  cauchy <- model_custom(function(x) -log1p(x^2), function(x) -2 * x / (1 + x^2), 1)
  expect_gt(length(capture_warnings(vr_mala(cauchy, n = 3000, precision = 0.02))), 0)
  error <- expect_refused(vr_mala(mixture(), ~typo, precision = 0.1), "typo", "vrmcmc_bad_f")
  expect_s3_class(error$chain, "vr_chain")
})

test_that("a bad precision, or one that cannot be served, is refused", {
  for (bad in list(0, -1, NA, "0.01", c(0.1, 0.2))) {
    expect_refused(vr_mala(mixture(), precision = bad), "`precision`")
  }
  expect_refused(vr_ula(mixture(), precision = 0.1, keep_draws = FALSE), "keep_draws")
  expect_refused(vr_ula(mixture(), precision = 0.1, step = function(i) 1 / i), "step")
})

test_that("MALA's proposals are then Crank-Nicolson ones, whose step needs no few dimensions", {
  set.seed(20)
  wide <- vr_mala(model_gaussian(numeric(60)), precision = 0.05)
  expect_equal(wide$chain$step, 2.2)
  expect_gt(stats::median(summary(wide)$ess), 0.8 * 4 * wide$chain$n)

  log_gamma <- function(shape) {
    model <- model_custom(function(x) shape * x - exp(x), function(x) shape - exp(x), 1)
    vr_mala(model, precision = 0.05)$chain
  }
  expect_false(log_gamma(3)$sampler$crank_nicolson)
  chain <- log_gamma(400)
  record <- lapply(chain$record, function(field) field[seq_len(chain$n + 1)])
  step <- chain$step
  proposal <- with(record, state + step / 2 * score + sqrt(step * (1 - step / 4)) * noise)
  moved <- which(record$accepted[seq_len(chain$n)] == 1)
  expect_equal(record$state[moved + 1], proposal[moved])
  longer <- continue_chain(chain, 20000, chain$n, 1)
  for (control in list(cv_none(), cv_poisson(), cv_lag())) {
    expect_within_error(vr_estimate(longer, control = control), digamma(400))
  }
  expect_gt(summary(vr_estimate(longer, control = cv_poisson()))$vrf, 3)
})
