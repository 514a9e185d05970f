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

test_that("with no room for a hyperparameter's fields, each output gets a few of its own", {
  set.seed(3)
  target <- random_intercepts(150)
  fit <- quiet(vr_estimate(target$draw(1000)))
  expect_gt(mean(grepl("own fields", fit$chosen)), 0.5)
  table <- summary(fit)[-(1:2), ]
  errors <- table[c("estimate", "plain")] - target$means[-(1:2)]
  expect_gt(sum(errors$plain^2) / sum(errors$estimate^2), 30)
  expect_between(mean(abs(errors$estimate) < 1.96 * table$mcse), 0.8, 1)
})

test_that("our own whitened chains get the fields, in the model's coordinates", {
  set.seed(4)
  y <- c(-2, -1, -0.3, 0.4, 1.1, 1.8, 0, 0.2, -0.2)
  pull <- function(p) (y - exp(p[1]) * p[-1]) * 4
  gradient <- function(p) {
    c(1 - exp(2 * p[1]) + exp(p[1]) * sum(pull(p) * p[-1]), exp(p[1]) * pull(p) - p[-1])
  }
  model <- model_custom(function(p) p[1] - exp(2 * p[1]) / 2 - sum(p[-1]^2, pull(p)^2 / 4) / 2,
                        gradient, 10)
  kernel <- Vectorize(function(tau) prod(dnorm(y, 0, sqrt(tau^2 + 0.25))) * dnorm(tau))
  truth <- integrate(function(t) log(t) * kernel(t), 0, 9, abs.tol = 0)$value /
    integrate(kernel, 0, 9, abs.tol = 0)$value
  fit <- quiet(vr_mala(model, ~x1, n = 2500))
  expect_match(fit$chosen, "Stein fields")
  expect_within_error(fit, truth)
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

test_that("outputs that rest on all the coordinates get fields along their own directions", {
  set.seed(8)
  chain <- random_intercepts(60)$draw(1000)
  view <- new_view(chain, 1)
  local <- function(values) are_local(view, first_residuals(known_outputs(values), view))
  draws <- as.matrix(chain)
  expect_true(local(draws))
  expect_false(local(draws[, -(1:2)] %*% matrix(rnorm(60 * 3), 60, dimnames = list(NULL, 1:3))))
})
