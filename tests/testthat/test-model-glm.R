mode_of <- function(model) drop(model_guess(model)$starts)

test_that("weights, subset, offset and na.action are read as glm() reads them", {
  set.seed(1)
  rows <- data.frame(x = rnorm(80), g = gl(4, 20), time = runif(80, 1, 3), w = rpois(80, 2))
  rows$x[7] <- NA
  cases <- regression_cases()
  for (case in cases[names(cases) != "negative_binomial"]) {
    rows$y <- case$draw(case$mean(rnorm(80) / 2), rows$w)
    reference <- glm(y ~ x * g + offset(time / 9), case$family, rows, w, g != 2, offset = log(time),
                     epsilon = 1e-14)
    expect_message(class = "vrmcmc_dropped_rows", {
      model <- model_glm(y ~ x * g + offset(time / 9), case$family, rows, w, g != 2,
                         offset = log(time), prior_sd = 1e6)
    })
    expect_identical(model$names[1:6], names(coef(reference)))
    expect_equal(mode_of(model)[1:6], unname(coef(reference)), tolerance = 1e-4)
    expect_equal(count_observations(model), nobs(reference))
  }
  refused <- function(code, pattern) expect_refused(code, pattern, "vrmcmc_bad_data")
  refused(model_glm(y ~ x, data = rows, na.action = na.fail), "missing values")
  refused(model_glm(y ~ x, data = rows, na.action = "na.pass"), "`x` has missing")
  refused(model_glm(y ~ g, data = rows, weights = -w), "`weights`")
  refused(model_glm(y ~ g, data = rows, weights = 0 * w), "all zero")
  refused(model_glm(y ~ g, data = rows, subset = time > 5), "`subset`")
  refused(model_glm(y ~ g, data = rows, offset = log(w)), "`offset`")
  expect_identical(model_glm("y ~ g", data = rows)$guess, model_glm(y ~ g, data = rows)$guess)
})

test_that("the negative binomial's mode is near glm.nb()'s estimate", {
  skip_if_not_installed("MASS")
  reference <- MASS::glm.nb(Days ~ Eth + Age, MASS::quine)
  found <- mode_of(model_glm(Days ~ Eth + Age, "negative_binomial", MASS::quine, prior_sd = 1e6))
  expect_equal(found[1:5], unname(coef(reference)), tolerance = 1e-3)
  expect_equal(exp(-found[6]), reference$theta, tolerance = 0.03)
})

test_that("the default prior is the documented one", {
  model <- model_glm(mpg ~ wt + hp, data = mtcars)
  x <- as.matrix(mtcars[c("wt", "hp")])
  unit <- sd(mtcars$mpg) * sqrt(31 / 32)
  covariance <- (2.5 * unit)^2 * solve(cov(x) * 31 / 32)
  point <- c(35, -3, -0.04, 2.2)
  expected <- sum(dnorm(mtcars$mpg, point[1] + x %*% point[2:3], point[4], log = TRUE)) +
    dnorm(point[1] + sum(colMeans(x) * point[2:3]), mean(mtcars$mpg), 2.5 * unit, log = TRUE) -
    (mahalanobis(point[2:3], 0, covariance) + log(det(2 * pi * covariance))) / 2 +
    dexp(point[4], 1 / unit, log = TRUE)
  expect_equal(cpp_evaluate(model_target(model), point, FALSE)$log_density + log_constant(model),
               expected)
  expect_output(print(model), sprintf("hp +normal\\(mean 0, sd %.3g\\)", sqrt(covariance[2, 2])))
  expect_output(print(model), sprintf("sigma +exponential\\(mean %.3g\\)", unit))
  expect_output(print(model_logistic(am ~ wt, mtcars)), "wt +normal\\(mean 0, sd 10\\)")
})

test_that("a given prior is on the coefficients as they are named", {
  model <- model_glm(carb ~ wt + hp, poisson, mtcars, prior_mean = c(hp = 0.02),
                     prior_sd = c(hp = 1e-6, "(Intercept)" = 1e-6))
  expect_equal(mode_of(model)[c(1, 3)], c(0, 0.02), tolerance = 1e-4)
  expect_output(print(model_glm(carb ~ wt + hp, poisson, mtcars, prior_sd = c(hp = 3))),
                "at their means.*hp +normal\\(mean 0, sd 3\\)")
  expect_refused(model_glm(mpg ~ wt, data = mtcars, prior_sd = c(sigma = 1)), "`sigma`")
  expect_refused(model_glm(mpg ~ wt, data = mtcars, prior_sd = 1:3), "one number or 2")
  expect_refused(model_glm(mpg ~ wt, data = mtcars, prior_sd = 0), "positive")
  expect_refused(model_glm(mpg ~ wt, data = mtcars, prior_mean = NA), "prior_mean")
})

test_that("a predictor's units and origin change no prediction, even under an interaction", {
  set.seed(2)
  for (case in regression_cases()[c("logit", "gaussian", "negative_binomial")]) {
    rows <- data.frame(x = rnorm(40), g = gl(2, 20))
    rows$y <- case$draw(case$mean(rows$x), 1)
    predictions <- lapply(list(rows, transform(rows, x = 2020 + 3 * x)), function(rows) {
      model <- model_glm(y ~ x * g, case$family, rows)
      unflagged(predict(vr_mala(model, n = 500), rows[c(1, 40), ]))
    })
    gap <- abs(predictions[[1]]$estimate - predictions[[2]]$estimate)
    expect_lt(max(gap / sqrt(predictions[[1]]$mcse^2 + predictions[[2]]$mcse^2)), 5)
    expect_equal(predictions[[1]]$sd, predictions[[2]]$sd, tolerance = 0.03)
  }
})

test_that("dates, years and incomes in cents give glm()'s slopes", {
  set.seed(3)
  rows <- data.frame(day = as.Date("2024-01-01") + sample(300, 3000, TRUE),
                     year = sample(2015:2024, 3000, TRUE), cents = round(rlnorm(3000, 15, 0.4)),
                     moment = as.POSIXct("2024-06-01", "UTC") + runif(3000, 0, 3600))
  eta <- 0.35 * (rows$year - 2020) + as.numeric(rows$day - mean(rows$day)) / 300 + rows$cents / 1e7
  for (case in regression_cases()[c("logit", "poisson", "gaussian")]) {
    rows$y <- case$draw(case$mean(eta), 1)
    reference <- summary(glm(y ~ ., case$family, rows))$coefficients
    fit <- expect_silent(vr_mala(model_glm(y ~ ., case$family, rows), n = 250))
    expect_lt(max(abs(coef(fit)[1:5] - reference[, 1]) / reference[, 2]), 0.15)
  }
})

test_that("counts of a million, counts of zero and weights of zero work", {
  set.seed(4)
  rows <- data.frame(x = rnorm(60), g = gl(2, 30))
  rows$y <- rpois(60, 1e6 * exp(rows$x / 5))
  for (formula in c(y ~ x, y ~ 0 + g + x)) {
    reference <- summary(glm(formula, poisson, rows))$coefficients
    fit <- expect_silent(vr_mala(model_glm(formula, poisson, rows), n = 300))
    expect_lt(max(abs(coef(fit) - reference[, 1]) / reference[, 2]), 0.01)
  }
  fit <- vr_mala(model_glm(y ~ x, "negative_binomial", rows), n = 1000)
  expect_lt(abs(coef(fit)[["x"]] - 0.2), 1e-3)
  expect_lt(coef(fit)[["dispersion"]], 5e-6)

  density <- function(b) exp(-20 * exp(b)) * dnorm(b, log(0.5 / 20), 2.5)
  truth <- integrate(function(b) b * density(b), -30, 3, rel.tol = 1e-10)$value /
    integrate(density, -30, 3, rel.tol = 1e-10)$value
  none <- data.frame(y = numeric(20))
  expect_within_error(vr_mala(model_glm(y ~ 1, poisson, none), n = 2000), truth, 5)
  expect_true(all(is.finite(coef(vr_mala(model_glm(y ~ 1, "negative_binomial", none), n = 1000)))))

  rows$x[1:10] <- 1e5
  for (family in c("poisson", "gaussian", "negative_binomial")) {
    expect_equal(model_guess(model_glm(y ~ x, family, rows, as.numeric(x < 1e5))),
                 model_guess(model_glm(y ~ x, family, rows[-(1:10), ])), tolerance = 1e-4)
  }
})

test_that("columns that repeat others, and more columns than rows, still have a posterior", {
  set.seed(5)
  expect_message(model <- model_glm(mpg ~ wt + I(2 * wt) + I(0 * wt + 0.1), data = mtcars),
                 class = "vrmcmc_unidentified")
  found <- predict(vr_mala(model, n = 1000), mtcars[1:3, ])
  expect_lt(max(abs(found$estimate - fitted(lm(mpg ~ wt, mtcars))[1:3]) / found$sd), 0.1)
  for (width in c(12, most_dense_dim + 1)) {
    x <- matrix(rnorm(10 * width), 10)
    guess <- model_guess(quiet(model_glm(rnorm(10) ~ x)))
    expect_true(all(is.finite(guess$starts), is.finite(guess$scale)))
    expect_equal(NROW(guess$scale), width + 2)
  }
})

test_that("each family's guess has the gradient zero and the curvature one", {
  set.seed(6)
  for (case in regression_cases()) expect_at_mode(small_regression(case)$model)
  expect_at_mode(model_glm(carb ~ wt * hp, "negative_binomial", mtcars))
})

test_that("model_custom() passes further named arguments to the functions that take them", {
  set.seed(7)
  log_density <- function(x, counts, power) sum(dpois(counts, x, log = TRUE)) + power * log(x)
  gradient <- function(x, ...) with(list(...), sum(counts / x - 1) + power / x)
  model <- model_custom(log_density, gradient, dim = 1, lower = 0, counts = 3:7, power = 2)
  expect_equal(unname(coef(vr_mala(model, n = 300))), 28 / 5, tolerance = 1e-6)
  only_first <- model_custom(function(x, code) -x^2 / 2 * is.call(code), function(x) -x, 1,
                             code = quote(stop()))
  expect_equal(log_density_and_score(only_first, 2)$log_density, -2)
  expect_refused(model_custom(log_density, dim = 1, cuonts = 1), "`cuonts`")
  expect_refused(model_custom(log_density, NULL, 1, NULL, 0, Inf, 3), "name")
  expect_refused(model_custom(function(x, n) -n * x^2, dim = 1, n = 3), "`n`.*`names`")
  with_n <- model_custom(function(x, n) -n * x^2, dim = 1, names = "a", n = 3)
  expect_equal(log_density_and_score(with_n, 2)$log_density, -12)
})
