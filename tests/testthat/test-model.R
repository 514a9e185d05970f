test_that("Gaussian and mixture densities equal their formulas", {
  set.seed(1)
  cov <- matrix(c(2, 0.6, 0.6, 1), 2)
  x <- rnorm(2)
  found <- log_density_and_score(model_gaussian(c(1, -1), cov), x)
  expect_equal(found$log_density, -mahalanobis(x, c(1, -1), cov) / 2)
  expect_equal(drop(found$score), solve(cov, c(1, -1) - x))

  means <- rbind(c(1, 2), c(-1, 0), c(40, 40))
  parts <- c(0.2, 0.5, 0.3) * exp(-colSums((t(means) - x)^2) / 2)
  found <- log_density_and_score(model_mixture(means, c(2, 5, 3)), x)
  expect_equal(found$log_density, log(sum(parts)))
  expect_equal(drop(found$score), colSums(means * parts) / sum(parts) - x)
})

test_that("regressions read data as glm() does", {
  set.seed(2)
  rows <- data.frame(x = rnorm(90), group = gl(3, 30, labels = c("a", "b", "c")),
                     exposure = runif(90))
  rows$y <- rbinom(90, 1, plogis(rows$x))
  rows$yes <- rbinom(90, 4, plogis(rows$x))
  rows <- transform(rows, logical = y == 1, factor = factor(y, labels = c("no", "yes")),
                    text = c("no", "yes")[y + 1])
  expect_like_glm <- function(formula, data = rows, reference = formula) {
    for (link in c("logit", "probit")) {
      best <- coef(glm(reference, binomial(link), data, epsilon = 1e-14))
      constructor <- if (link == "logit") model_logistic else model_probit
      model <- constructor(formula, data, prior_sd = 1e8)
      expect_identical(model$names, names(best))
      expect_lt(max(abs(log_density_and_score(model, best)$score)), 1e-5)
    }
  }
  expect_like_glm(y ~ x * group + offset(exposure))
  expect_like_glm(logical ~ poly(x, 2))
  expect_like_glm(factor ~ x)
  expect_like_glm(text ~ x, reference = factor ~ x)
  expect_like_glm(cbind(yes, 4 - yes) ~ x + offset(exposure))
  expect_like_glm(y ~ group, rows[rows$group != "b", ])
  rows$x[c(3, 9)] <- NA
  expect_message(model_logistic(y ~ x, rows), "Dropped 2 rows", class = "vrmcmc_dropped_rows")
  suppressMessages(expect_like_glm(y ~ x))
  skip_if_not_installed("tibble")
  expect_like_glm(y ~ group, tibble::as_tibble(rows))
})

test_that("counts of successes weigh the log density", {
  model <- model_probit(cbind(yes, no) ~ 0 + x,
                        data.frame(yes = c(3, 0), no = c(2, 7), x = c(1, -2)), 1e100)
  expected <- sum(c(3, 2, 7) * pnorm(c(0.4, -0.4, 0.8), log.p = TRUE))
  expect_equal(log_density_and_score(model, 0.4)$log_density, expected, tolerance = 1e-12)
})

test_that("bad regression data are named", {
  expect_refused(model_logistic(Species ~ Petal.Width, iris), "`Species`.*3", "vrmcmc_bad_data")
  expect_refused(model_logistic(gear ~ wt, mtcars), "`gear`", "vrmcmc_bad_data")
  expect_refused(model_logistic(am ~ wieght, mtcars), "wieght", "vrmcmc_bad_data")
  expect_refused(model_logistic(am ~ wt, mtcars[0, ]), "no rows", "vrmcmc_bad_data")
  expect_refused(model_logistic(am ~ log(vs), mtcars), "log\\(vs\\)", "vrmcmc_bad_data")
  expect_refused(model_logistic(~wt, mtcars), "response")
  expect_refused(model_logistic(am ~ wt, mtcars, prior_sd = 0), "prior_sd")
  expect_refused(model_logistic(am ~ wt, mtcars, prior_precision = diag(3)), "2 x 2")
})

test_that("prior_precision takes the Gram matrix, or a function that makes it", {
  x <- model.matrix(~wt, mtcars)
  gram <- 2 * crossprod(x) / 32
  expected <- unname(crossprod(x, mtcars$am - plogis(x %*% c(1, -1))) - gram %*% c(1, -1))
  for (precision in list(gram, function(x) 2 * crossprod(x) / nrow(x))) {
    expect_equal(log_density_and_score(model_logistic(am ~ wt, mtcars, prior_precision = precision),
                                       c(1, -1))$score, expected)
  }
})

test_that("separated data and linear predictors of 40 give the right answer", {
  set.seed(3)
  rows <- data.frame(x = c(-4, -3, -1, 1, 3, 4), y = rep(0:1, each = 3))
  density <- Vectorize(function(b) exp(sum(pnorm(b * abs(rows$x), log.p = TRUE))) * dnorm(b, 0, 10))
  truth <- integrate(function(b) b * density(b), -5, 80)$value / integrate(density, -5, 80)$value
  model <- model_probit(y ~ 0 + x, rows)
  expect_true(all(is.finite(log_density_and_score(model, c(-10, 10, -1e4))$score)))
  expect_within_error(quiet(vr_mala(model)), truth)
})

test_that("bounds of every kind get their Jacobian", {
  set.seed(4)
  expect_equal(unname(coef(vr_ula(gamma_model(), n = 1000))), 3, tolerance = 1e-8)
  model <- model_custom(
    function(x) {
      dgamma(x[1] - 1, 3, log = TRUE) + dgamma(2 - x[2], 4, log = TRUE) +
        dbeta((x[3] + 1) / 4, 2, 5, log = TRUE)
    },
    function(x) c(2 / (x[1] - 1) - 1, 1 - 3 / (2 - x[2]), 1 / (x[3] + 1) - 4 / (3 - x[3])),
    dim = 3, names = c("a", "b", "c"), lower = c(1, -Inf, -1), upper = c(Inf, 2, 3)
  )
  chain <- sample_mala(model, n = 2000, init = c(c = 0, a = 2, b = 1))
  expect_within_error(vr_estimate(chain, control = cv_none()), c(4, -2, 1 / 7))
  expect_equal(coef(vr_estimate(chain)), c(a = 4, b = -2, c = 1 / 7), tolerance = 1e-8)
  expect_refused(sample_mala(model, init = c(0, 0, 0)), "bounds of `a`")
  expect_refused(model_custom(identity, dim = 1, lower = 1, upper = 0), "below")
})

test_that("a wrong gradient is caught, and described", {
  set.seed(5)
  sample_with <- function(gradient, ...) {
    sample_ula(model_custom(function(x) -sum(x^2) / 2, gradient, 2), n = 10, ...)
  }
  expect_refused(sample_with(function(x) x), "wrong sign", "vrmcmc_bad_gradient")
  expect_refused(sample_with(function(x) -2 * x), "factor of 2", "vrmcmc_bad_gradient")
  expect_refused(sample_with(function(x) -x[1]), "length 2", "vrmcmc_bad_gradient")
  expect_refused(sample_with(function(x) -x * 1:2, step = 0.1, init = c(0, 0)), "`x2`",
                 "vrmcmc_bad_gradient")
  expect_refused(sample_mala(model_custom(function(x) -x^2, function(x) -2 * x, 2)), "log_density",
                 "vrmcmc_bad_model")
})

test_that("a right gradient passes where the log density is too low to show it", {
  set.seed(7)
  steep <- function(gradient) {
    model <- model_custom(function(x) -1e12 * (x[1] - 1)^2 - x[2]^2 / 2, gradient, 2)
    check_gradient(model, NULL, matrix(rnorm(6, sd = 0.1), 2))
  }
  expect_null(steep(function(x) c(-2e12 * (x[1] - 1), -x[2])))
  expect_refused(steep(function(x) c(-1e12 * (x[1] - 1), -x[2])), "`x1`", "vrmcmc_bad_gradient")
})

test_that("without a gradient, differences stand in and say so", {
  set.seed(6)
  model <- model_custom(function(x) 2 * log(x) - x, dim = 1, lower = 0)
  expect_message(fit <- vr_mala(model, n = 500), class = "vrmcmc_no_gradient")
  expect_within_error(fit, 3)
  expect_silent(chain <- sample_rwm(model, n = 3000))
  expect_within_error(vr_estimate(chain), 3)
  expect_refused(vr_estimate(chain, control = cv_zv()), "cv_lag\\(\\)",
                 "vrmcmc_unsupported_control")
})

test_that("other bad arguments of models are refused", {
  expect_refused(model_gaussian(c(0, NA)), "mean")
  expect_refused(model_gaussian(1:2, matrix(c(1, 2, 2, 1), 2)), "positive definite")
  expect_refused(model_mixture(1:2, c(1, -1)), "weights")
  expect_refused(model_custom(identity), "dim")
  expect_refused(model_custom(identity, dim = 2, names = c("a", "a")), "twice")
})
