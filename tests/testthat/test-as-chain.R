sample <- withr::with_seed(1, skewed_draws(1200))
names <- c("a", "b[1]", "c")
cube <- function(x) array(x, c(400, 3, 3), list(NULL, NULL, names))
x <- cube(sample$x)
score <- cube(sample$score)
reference <- vr_estimate(as_chain(x, score))

test_that("the default works on outside draws", {
  expect_within_error(reference, sample$mean)
  expect_gt(min(summary(reference)$vrf), 100)
  expect_true(all(is.na(summary(reference)$step_bias)))
  expect_equal(unname(coef(vr_estimate(as_chain(x, score), ~ b[1]))), coef(reference)[[2]],
               tolerance = 1e-3)
  expect_refused(vr_estimate(as_chain(x, score), control = cv_lag()), "cv_zv\\(\\)",
                 "vrmcmc_unsupported_control")
})

test_that("every format gives the same chain, with columns matched by name", {
  by_chain <- function(x) lapply(1:3, function(i) x[, i, ])
  formats <- list(
    posterior::as_draws_array, posterior::as_draws_df, posterior::as_draws_list, by_chain,
    function(x) posterior::as_draws_matrix(posterior::as_draws_array(x)),
    function(x) as.data.frame(posterior::as_draws_df(x))[withr::with_seed(2, sample.int(1200)), ]
  )
  if (requireNamespace("coda", quietly = TRUE)) {
    formats <- c(formats, function(x) coda::mcmc.list(lapply(by_chain(x), coda::mcmc)))
  }
  for (format in formats) {
    expect_equal(summary(vr_estimate(as_chain(format(x), format(score[, , 3:1])))),
                 summary(reference))
  }
  expect_equal(as_chain(x, sample$score)$record, as_chain(x, score)$record)
  expect_equal(as_chain(sample$x[, 1], function(x) 6 - exp(x))$record$score,
               matrix(6 - exp(sample$x[, 1])))
})

test_that("log weights are honoured, and need no normalising", {
  set.seed(3)
  z <- rnorm(4000, 0, 1.5)
  log_weights <- dnorm(z, 1, log = TRUE) - dnorm(z, 0, 1.5, log = TRUE)
  chain <- expect_silent(as_chain(z, 1 - z, log_weights + 5000))
  fit <- vr_estimate(chain, ~ cos(x1))
  expect_equal(summary(fit)$plain, weighted.mean(cos(z), exp(log_weights)))
  expect_within_error(fit, exp(-0.5) * cos(1))
  weighted <- posterior::weight_draws(posterior::draws_df(x1 = z), log_weights, log = TRUE)
  expect_equal(as_chain(weighted, 1 - z)$weights, chain$weights)
  expect_warning(as_chain(z, -z, c(50, numeric(3999))), class = "vrmcmc_weights")
  expect_refused(as_chain(z, -z, 1:3), "log_weights")
})

test_that("wrong gradients are caught", {
  expect_refused(as_chain(x, -score), "wrong sign", "vrmcmc_bad_gradient")
  expect_warning(as_chain(x, 2 * score), "factor of (2|1\\.9)", class = "vrmcmc_gradient")
  expect_warning(as_chain(x, score / 2), "factor of 0\\.[45]", class = "vrmcmc_gradient")
  expect_warning(as_chain(x, score - 1), class = "vrmcmc_gradient")
  expect_refused(as_chain(x, score[, , 1:2]), "2 variables", "vrmcmc_bad_gradient")
  expect_refused(as_chain(x, `colnames<-`(sample$score, c("a", "b", "c"))), "`b\\[1\\]`",
                 "vrmcmc_bad_gradient")
  expect_refused(as_chain(x), "gradients")
})

test_that("bad draws are named", {
  expect_refused(as_chain(replace(x, 405, NaN), score), "draw 5 of chain 2")
  expect_refused(as_chain(iris, iris), "`Species`")
  expect_refused(as_chain(list(rnorm(20), rnorm(30)), 0), "equal lengths")
  expect_refused(as_chain(1:3, 1:3), "at least 10")
  expect_refused(as_chain(numeric(), numeric()), "empty")
})

test_that("raw banknote draws all gain, also with the lasso and after rounding", {
  set.seed(4)
  own <- sample_mala(quiet(model_logistic(banknote_formula, banknotes())), n = 2000)
  draws <- as.array(own)
  gradients <- unwhitened(own, "score")
  chain <- expect_silent(as_chain(draws, gradients))
  rounded <- expect_silent(as_chain(signif(draws, 6), signif(gradients, 6)))
  controls <- c(list(cv_auto(), cv_zv(2), cv_zv(3), cv_gzv()),
                if (requireNamespace("glmnet", quietly = TRUE)) list(cv_zv(2, "lasso")))
  for (control in controls) {
    fit <- vr_estimate(chain, control = control)
    expect_gt(min(summary(fit)$vrf), 100)
    expect_within_error(fit, banknote_means$logistic)
    expect_lt(max(abs(coef(vr_estimate(rounded, control = control)) - coef(fit))), 0.003)
  }
  expect_warning(as_chain(draws, 2 * gradients), class = "vrmcmc_gradient")
})
