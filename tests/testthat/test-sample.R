test_that("the noise is standard normal, tails included, and independent between chains", {
  set.seed(1)
  # At step 2 on a standard normal, each draw is pure noise.
  z <- as.array(sample_ula(model_gaussian(0), n = 5e5, step = 2))[, , 1] / sqrt(2)
  breaks <- c(-Inf, seq(-4, 4, by = 0.1), Inf)
  expect_gt(chisq.test(tabulate(findInterval(z, breaks), 82), p = diff(pnorm(breaks)))$p.value,
            1e-4)
  expect_lt(max(abs(cor(cbind(z[-1, ], z[-5e5, ])) - diag(8))), 4.5 / sqrt(5e5))
})

test_that("ULA has its known stationary variance, and Metropolis chains the target's", {
  set.seed(2)
  variance <- function(sampler, step) {
    quiet(vr_estimate(sampler(model_gaussian(0), 20000, step), ~ x1^2, cv_none()))
  }
  expect_within_error(variance(sample_ula, 1), 4 / 3)
  expect_within_error(variance(sample_mala, 2.5), 1)
  expect_within_error(variance(sample_rwm, 4), 1)
})

test_that("a gradient that throws or draws random numbers behaves as on one thread", {
  noisy <- model_custom(function(x) -x^2 / 2, function(x) -x + 1e-9 * rnorm(1), 1)
  draws <- lapply(1:2, function(threads) {
    withr::with_seed(4, as.array(sample_ula(noisy, 100, threads = threads)))
  })
  expect_identical(draws[[1]], draws[[2]])
  calls <- 0
  tiring <- model_custom(function(x) -x^2 / 2, function(x) {
    calls <<- calls + 1
    if (calls > 5000) stop(errorCondition("my own words", class = "mine"))
    -x
  }, 1)
  expect_error(sample_ula(tiring, threads = 2), "my own words", class = "mine")
})

test_that("a schedule counts burn-in, and weights each draw by the next step", {
  set.seed(5)
  chain <- sample_ula(model_gaussian(0), n = 50, step = function(i) 1 / i^0.4, burn_in = 7,
                      chains = 2)
  expected <- weighted.mean(as.array(chain), rep(1 / (9:58)^0.4, 2))
  expect_equal(unname(coef(quiet(vr_estimate(chain, control = cv_none())))), expected)
  expect_equal(sum(weights(posterior::as_draws(chain)) * as.array(chain)), expected)
  scalar <- function(i) if (i < 5) 0.5 else 0.25
  expect_equal(sample_ula(model_gaussian(0), n = 5, step = scalar, burn_in = 0)$step,
               rep(c(0.5, 0.25), c(4, 2)))
  expect_refused(sample_ula(model_gaussian(0), step = function(i) 3 - i), "step\\(3\\)")
})

test_that("chains start at init, and go on from where they stopped", {
  set.seed(6)
  chain <- sample_ula(model_gaussian(c(0, 0)), 1, step = 1e-12, burn_in = 0, chains = 2,
                      init = list(1:2, 3:4))
  expect_equal(unname(as.matrix(chain)), rbind(1:2, 3:4), tolerance = 1e-5)
  run <- function(n) withr::with_seed(7, sample_mala(mixture(), n, step = 1))
  expect_identical(as.array(continue_chain(run(30), 20, 30, 1)), as.array(run(50))[31:50, , ])
})

test_that("tuning copes with wild scales, in built-in and custom models", {
  set.seed(8)
  spread <- c(1e-5, 1, 1e4)
  cov <- (0.999 + diag(0.001, 3)) * outer(spread, spread)
  precision <- solve(cov, tol = 0)
  mean <- c(0.01, -50, 3e4)
  custom <- model_custom(function(x) -sum((x - mean) * precision %*% (x - mean)) / 2,
                         function(x) precision %*% (mean - x), 3)
  models <- list(model_gaussian(mean, cov), custom)
  for (model in models) for (sampler in list(sample_ula, sample_mala, sample_rwm)) {
    table <- summary(vr_estimate(sampler(model, n = 1000)))
    expect_lt(max(abs(table$estimate - mean) / spread), 1e-6)
    expect_lt(max(table$plain_mcse / spread), 0.1)
  }
})

test_that("tuning is not misled by the neck of a funnel", {
  set.seed(9)
  funnel <- model_custom(
    function(x) -x[1]^2 / 2 - 4.5 * x[1] - sum(x[-1]^2) * exp(-x[1]) / 2,
    function(x) c(-x[1] - 4.5 + sum(x[-1]^2) * exp(-x[1]) / 2, -x[-1] * exp(-x[1])), 10
  )
  expect_within_error(quiet(vr_mala(funnel, ~ cbind(x1, x1^2))), c(0, 1))
})

test_that("divergence names the step and the iteration, and suggests a step", {
  expect_refused(sample_ula(model_gaussian(0), step = 5),
                 "iteration [0-9]+ of chain 1, with step 5\\. Try `step = 0.5`", "vrmcmc_diverged")
})

test_that("sizes are checked before anything is allocated", {
  for (n in list(1e12, -1, 2.5, NA, "10", 1:2, NULL)) {
    expect_refused(sample_ula(mixture(), n = n), "`n`")
    expect_refused(vr_mala(mixture(), n = n), "`n`")
  }
  expect_refused(sample_ula(mixture(), n = 4e8), "GB", "vrmcmc_too_large")
  expect_refused(sample_ula(mixture(), chains = 0), "chains")
  expect_refused(sample_ula(mixture(), step = -1), "step")
  expect_refused(sample_ula(mixture(), init = 1:3), "init")
  expect_refused(sample_ula(mixture(), threads = 0), "threads")
  expect_refused(sample_ula(list()), "model")
  expect_refused(sample_mala(model_custom(function(x) NaN, identity, 1)), "finite",
                 "vrmcmc_bad_init")
})

test_that("an interrupt returns within a second and leaves R working", {
  skip_on_cran()
  skip_on_os("windows")
  skip_unless_installed_copy()
  session <- callr::r_session$new()
  withr::defer(session$close())
  session$run(function() loadNamespace("vrmcmc")$format_version)
  session$call(function() {
    tryCatch(vrmcmc::sample_ula(vrmcmc::model_gaussian(0), step = 0.1, burn_in = 2e9),
             interrupt = function(e) "interrupted")
  })
  Sys.sleep(0.5)
  session$interrupt()
  expect_identical(session$poll_process(1000), "ready")
  expect_identical(session$read()$result, "interrupted")
  expect_equal(session$run(function() unname(coef(vrmcmc::vr_ula(vrmcmc::model_gaussian(2))))), 2)
})

test_that("long runs show a progress bar", {
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  slow <- model_recursion(function(x, xi) {
    Sys.sleep(0.01)
    xi
  }, 1, "normal")
  expect_output(sample_recursion(slow, n = 20, burn_in = 0, chains = 1), "/20 updated")
})
