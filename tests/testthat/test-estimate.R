# One estimator serves every verb, so no route may give a figure of its own.

infert_model <- model_glm(case ~ spontaneous + induced, binomial, infert)

test_that("the same output gives the same figure by every route", {
  for (seed in 1:6) {
    set.seed(seed)
    case <- regression_cases()[[seed %% length(regression_cases()) + 1]]
    model <- small_regression(case)$model
    verb <- if (seed %% 2 == 0) vr_ula else vr_mala
    at <- runif(1, -1, 1)
    f <- function(draws) draws[, "(Intercept)"] + at * draws[, "x"]
    fit <- verb(model, f, n = 700)
    table <- as.data.frame(vr_summary(fit, probs = c(0.025, 0.975)))
    figures <- function(x) as.data.frame(vr_summary(x, f, c(0.025, 0.975)))
    expect_identical(table[1, c("estimate", "mcse")], summary(fit)[c("estimate", "mcse")])
    expect_equal(figures(fit$chain), table)
    expect_equal(c(quantile(fit, c(0.025, 0.975))), table$estimate[3:4])
    expect_equal(c(printed_spread(fit)$estimate), table$estimate[2:4])
    predicted <- function(fit) unlist(predict(fit, data.frame(x = at)), use.names = FALSE)
    as_predicted <- function(table) append(table$estimate, table$mcse[1], 1)
    expect_equal(predicted(fit), as_predicted(table), tolerance = 1e-7)

    draws <- as.array(sample_mala(model, 500))
    in_order <- as_chain(draws, model)
    shuffled <- as_chain(draws[, , rev(seq_len(model$dim))], model)
    expect_equal(figures(shuffled), figures(in_order), tolerance = 1e-7)
    expect_equal(predicted(vr_estimate(shuffled)), as_predicted(figures(in_order)),
                 tolerance = 1e-7)

    streamed <- summary(verb(model, f, n = 700, keep_draws = FALSE))
    expect_lt(abs(streamed$estimate - table$estimate[1]),
              4 * sqrt(streamed$mcse^2 + table$mcse[1]^2))
  }
})

test_that("predictions from outside draws do not depend on the order of their columns", {
  set.seed(1)
  draws <- as.array(sample_mala(infert_model, 1000))
  newdata <- data.frame(spontaneous = c(0, 2), induced = c(2, 0))
  truth <- predict(vr_mala(infert_model), newdata, "response")
  for (order in list(1:3, c(3, 1, 2), 3:1)) {
    fit <- vr_estimate(as_chain(draws[, , order], infert_model))
    found <- predict(fit, newdata, "response")
    expect_lt(max(abs(found$estimate - truth$estimate) / found$mcse), 4.5)
    expect_equal(found[-2], truth[-2], tolerance = 1e-3)
  }
  expect_equal(truth$estimate, c(0.296, 0.664), tolerance = 0.005)
})

test_that("many predictions, from thinned draws, agree with a few within their errors", {
  set.seed(2)
  newdata <- data.frame(spontaneous = seq(0, 2, length.out = 60), induced = 1)
  for (verb in list(vr_mala, vr_ula)) {
    fit <- verb(infert_model)
    many <- predict(fit, newdata, "response")[c(1, 30, 60), ]
    few <- predict(fit, newdata[c(1, 30, 60), ], "response")
    expect_lt(max(abs(many$estimate - few$estimate) / sqrt(many$mcse^2 + few$mcse^2)), 4.5)
    expect_lt(max(abs(many[-2] - few[-2]) / few$sd), 0.003)
  }
})

test_that("a stream has the error that its draws give when they are kept", {
  model <- model_gaussian(0)
  for (seed in 1:3) {
    streamed <- withr::with_seed(seed, {
      unflagged(vr_mala(model, ~ exp(2 * x1), cv_none(), n = 2000, step = 1, keep_draws = FALSE))
    })
    whole <- as.array(withr::with_seed(seed, sample_mala(model, n = 4000, step = 1)))
    draws <- whole[2001:4000, , , drop = FALSE]
    kept <- summary(short_estimate(as_chain(draws, -draws), ~ exp(2 * x1), cv_none()))
    expect_equal(summary(streamed)$estimate, kept$estimate)
    for (column in c("mcse", "ess", "pareto_k")) {
      expect_equal(summary(streamed)[[column]], kept[[column]], tolerance = 0.15)
    }
    # The tail counts for much here, and the draws' own error leaves it out.
    expect_gt(kept$mcse / posterior::mcse_mean(exp(2 * draws[, , 1])), 1.2)
  }
})

test_that("a summary under another control with the same label does not take the fit's means", {
  set.seed(3)
  fit <- unflagged(vr_mala(mixture(8), control = cv_zv(1, coordinates = 1:6), n = 300))
  other <- cv_zv(1, coordinates = 3:8)
  expect_identical(other$label, fit$control)
  table <- as.data.frame(unflagged(vr_summary(fit, probs = numeric(), control = other)))
  expect_identical(table$estimate[table$statistic == "mean"],
                   summary(short_estimate(fit$chain, control = other))$estimate)
})

test_that("printing gives the same text each time, and calls none of the user's code", {
  set.seed(4)
  calls <- new.env()
  calls$count <- 0
  counting <- function(value) {
    calls$count <- calls$count + 1
    value
  }
  model <- model_custom(function(x) counting(-sum(x^4)), function(x) counting(-4 * x^3), 2)
  noisy <- function(x) counting(c(noisy = x[[1]] + rnorm(1), high = x[[2]] > 0.3))
  fits <- unflagged(list(vr_mala(model, n = 600), vr_mala(model, noisy, n = 600),
                         vr_ula(model, noisy, n = 600, train_chains = 4),
                         vr_mala(model, noisy, cv_zv(), n = 600)))
  before <- list(calls$count, .Random.seed)
  for (fit in fits) {
    shown <- capture.output(print(fit))
    fit$seconds[] <- 1000
    expect_identical(capture.output(print(fit)), shown)
  }
  for (fit in fits[1:2]) unflagged(expect_identical(vr_summary(fit), vr_summary(fit)))
  expect_identical(list(calls$count, .Random.seed), before)
  # Nor has the fit done the work in advance.
  expect_null(c(fits[[2]]$spread, fits[[2]]$summary, fits[[2]]$outputs$made$sorted))
})

test_that("the plain average, run to a precision, has a plain interval of that precision", {
  set.seed(5)
  fit <- vr_mala(infert_model, control = cv_none(), precision = 0.05)
  expect_output(print(fit), "plain\\s+ones.*plain average")
  draws <- as.matrix(fit$chain)
  spread <- printed_spread(fit)
  ends <- t(apply(draws, 2, quantile, c(0.025, 0.975)))
  expect_equal(spread$estimate, cbind(sd = apply(draws, 2, sd), ends))
  expect_lte(max(spread$mcse / spread$estimate[, "sd"]), 0.05)
})

# The recipe of vignette("contributing").
statistic_skewness <- function() {
  new_statistic("skewness", function(task) {
    second <- standard_means(task, function(z) z^2)
    third <- standard_means(task, function(z) z^3)
    skewness <- function(column) third[[column]] / second[[column]]^1.5
    # The error is that of the mean of its influence function.
    influence <- standard_means(task, function(z) {
      z <- t(z) / sqrt(second$estimate)
      t(z^3 - 3 * z - 1.5 * skewness("estimate") * z^2)
    })
    list(estimate = skewness("estimate"), mcse = influence$mcse, plain = skewness("plain"),
         plain_mcse = influence$plain_mcse)
  })
}

test_that("a new statistic needs nothing of the package but to be passed in", {
  set.seed(6)
  runs <- replicate(12, {
    view <- new_view(sample_mala(gamma_model(), 1000), 1)
    table <- estimate(view, new_outputs(~ cbind(x1, log(x1))),
                      list(statistic_mean(), statistic_skewness()), cv_auto())$table
    expect_identical(table$statistic, rep(c("mean", "skewness"), 2))
    as.matrix(table[c(2, 4), c("estimate", "mcse", "plain")])
  })
  truth <- c(2 / sqrt(3), psigamma(3, 2) / trigamma(3)^1.5)
  errors <- runs[, "estimate", ] - truth
  expect_between(sqrt(mean((errors / runs[, "mcse", ])^2)), 0.4, 1.7)
  expect_gt(min(rowMeans((runs[, "plain", ] - truth)^2) / rowMeans(errors^2)), 100)
})
