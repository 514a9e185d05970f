test_that("anything else is refused", {
  expect_refused(model_tmb(lm(dist ~ speed, cars)), "MakeADFun")
})

test_that("an RTMB object's joint density has the posterior and the evidence of quadrature", {
  skip_if_not_installed("RTMB")
  set.seed(1)
  rows <- intercept_rows("poisson", rep(5, 8), 0.8)
  minus_log_density <- function(p) {
    -sum(RTMB::dpois(rows$y, exp(p$mu + exp(p$log_sd) * p$z[rows$g]), log = TRUE)) -
      sum(RTMB::dnorm(p$z, log = TRUE)) - RTMB::dnorm(p$mu, 0, 2, log = TRUE) + exp(p$log_sd) -
      p$log_sd + 0 * p$fixed
  }
  make <- function(...) {
    RTMB::MakeADFun(minus_log_density, list(mu = 0, log_sd = 0, z = numeric(8), fixed = 1),
                    map = list(fixed = factor(NA)), silent = TRUE, ...)
  }
  object <- make(random = "z")
  nlminb(object$par, object$fn, object$gr)
  last <- object$env$last.par
  expect_message(model <- model_tmb(object), "your own risk", class = "vrmcmc_flat_prior")
  expect_identical(model$names[1:4], c("mu", "log_sd", "z[1]", "z[2]"))
  fit <- quiet(vr_mala(unserialize(serialize(model, NULL)), ~ cbind(mu, exp(log_sd)), n = 3000))
  truth <- nested_intercepts(function(eta) dpois(rows$y, exp(eta), log = TRUE), rows$g, 2, 1)
  expect_lt(max(abs(coef(fit) - truth$table[, 1]) / fit$table$mcse), 4)
  evidence <- quiet(vr_evidence(fit))
  expect_lt(abs(evidence$log_evidence - truth$log_evidence), 4 * evidence$mcse)

  draws <- as.array(fit$chain)[1:300, , ]
  dimnames(draws)[[3]] <- names(last)
  chain <- quiet(as_chain(draws, model))
  expect_equal(chain$record$score[1, ], -c(object$env$f(draws[1, 1, ], order = 1)))
  object$env$last.par <- last
  sample_mala(model, 10, step = 1e-4, burn_in = 0, init = 0.1)
  expect_identical(object$env$last.par, last)
})

test_that("an RTMB model takes its global data to a new process, and refuses data that changed", {
  skip_if_not_installed("RTMB")
  skip_if_not_installed("callr")
  withr::defer(rm("tmb_counts", envir = globalenv()))
  assign("tmb_counts", c(3, 7, 4), globalenv())
  objective <- eval(quote(function(p) -sum(RTMB::dpois(tmb_counts, exp(p$a), TRUE))), globalenv())
  object <- RTMB::MakeADFun(objective, list(a = 0), silent = TRUE)
  model <- suppressMessages(model_tmb(object))
  found <- callr::r(function(model) {
    assign("tmb_counts", 100, globalenv())
    set.seed(1)
    stats::coef(vrmcmc::vr_mala(model, n = 500))
  }, list(model))
  expect_equal(found, c(a = digamma(14) - log(3)), tolerance = 1e-4)
  assign("tmb_counts", 100, globalenv())
  object$retape()
  expect_error(sample_mala(model, 10), "no longer gives", class = "vrmcmc_bad_model")
})

test_that("a glmmTMB fit has the posterior of its flat prior, and warns where that is improper", {
  # It warns if TMB is newer than the one that it was built with.
  skip_if_not(suppressWarnings(requireNamespace("glmmTMB", quietly = TRUE)))
  set.seed(2)
  model <- suppressMessages(model_tmb(glmmTMB::glmmTMB(breaks ~ wool, warpbreaks, poisson)))
  fit <- vr_mala(model, n = 500)
  # Each wool's rate is Gamma(its breaks, 27).
  logs <- digamma(tapply(warpbreaks$breaks, warpbreaks$wool, sum)) - log(27)
  expect_equal(coef(fit), c("beta[1]" = logs[[1]], "beta[2]" = logs[[2]] - logs[[1]]),
               tolerance = 1e-5)
  alike <- suppressWarnings(glmmTMB::glmmTMB(y ~ (1 | g), intercept_rows("poisson", rep(4, 5), 0),
                                             poisson))
  improper <- suppressMessages(model_tmb(alike))
  expect_true("vrmcmc_rhat" %in% warning_classes(vr_mala(improper, n = 1000)))
})
