# The fields of hierarchical models, by their spread over runs.

test_that("the scale is found as a hyperparameter, and its fields beat full quadratics", {
  set.seed(1)
  target <- random_intercepts(20)
  runs <- replicate(8, {
    chain <- target$draw(2000)
    expect_identical(view_hyperparameters(new_view(chain, 1))$scales[1], 2L)
    fit <- quiet(vr_estimate(chain))
    cbind(coef(fit) - target$means, summary(fit)$mcse,
          coef(quiet(vr_estimate(chain, control = cv_zv(2)))) - target$means)
  })
  expect_between(mean(abs(runs[, 1, ]) < 1.96 * runs[, 2, ]), 0.85, 1)
  expect_gt(exp(mean(log(rowMeans(runs[, 3, ]^2) / rowMeans(runs[, 1, ]^2)))), 10)
})

test_that("the scale's tail quantiles gain from those fields", {
  set.seed(2)
  target <- random_intercepts(20)
  runs <- replicate(6, {
    table <- as.data.frame(quiet(vr_summary(target$draw(2000), ~log_tau, c(0.025, 0.975))))
    as.matrix(table[3:4, c("estimate", "plain")]) - target$quantiles
  })
  expect_gt(sum(runs[, "plain", ]^2) / sum(runs[, "estimate", ]^2), 10)
})

test_that("a slow chain's error is not hidden by fields that fit its few trips into a funnel", {
  set.seed(6)
  y <- schools_data$y
  kernel <- Vectorize(function(tau) {
    covariance <- diag(schools_data$se^2 + tau^2) + 25
    dnorm(tau, 0, 5) * exp(-sum(y * solve(covariance, y)) / 2) / sqrt(det(covariance))
  })
  truth <- integrate(function(tau) tau * kernel(tau), 0, 50, abs.tol = 0)$value /
    integrate(kernel, 0, 50, abs.tol = 0)$value
  model <- schools_model()
  z <- replicate(12, with(summary(quiet(vr_ula(model, ~ exp(x2)))), (estimate - truth) / mcse))
  expect_lt(sqrt(mean(z^2)), 1.8)
})

test_that("a centred model's means gain tenfold, with errors that hold", {
  set.seed(9)
  target <- centred_effects(20)
  runs <- replicate(8, {
    table <- summary(quiet(vr_estimate(target$draw(3000))))
    cbind(as.matrix(table[c("estimate", "plain")]) - target$means, mcse = table$mcse)
  })
  expect_gt(exp(mean(log(rowSums(runs[, "plain", ]^2) / rowSums(runs[, "estimate", ]^2)))), 10)
  expect_between(mean(abs(runs[, "estimate", ]) < 1.96 * runs[, "mcse", ]), 0.85, 1)
})
