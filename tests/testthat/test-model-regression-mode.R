test_that("under a flat prior the guess is glm()'s estimate and covariance", {
  formula <- case ~ age + education + spontaneous + offset(parity / 3)
  reference <- glm(formula, binomial, infert, epsilon = 1e-14)
  guess <- model_guess(model_logistic(formula, infert, prior_sd = 1e8))
  expect_true(guess$at_mode)
  expect_equal(drop(guess$starts), unname(coef(reference)), tolerance = 1e-5)
  expect_equal(tcrossprod(guess$scale), unname(vcov(reference)), tolerance = 0.01)
})

test_that("the mode is found on ill-conditioned, separated and aliased data", {
  rows <- data.frame(x = c(-4, -3, -1, 1, 3, 4), y = rep(0:1, each = 3))
  for (constructor in c(model_logistic, model_probit)) {
    expect_at_mode(quiet(constructor(banknote_formula, banknotes())))
    expect_at_mode(constructor(banknote_formula, banknotes(), prior_sd = 1e4))
    expect_at_mode(constructor(y ~ x, rows, prior_sd = 10))
    expect_at_mode(constructor(y ~ 0 + x, rows, prior_sd = 100))
    expect_at_mode(quiet(constructor(case ~ induced + I(2 * induced), infert)))
    expect_at_mode(constructor(cbind(ncases, ncontrols) ~ agegp, esoph, prior_sd = 5))
  }
})

test_that("threads change no bit of the guess, and large data are read in place correctly", {
  set.seed(1)
  x <- matrix(rnorm(60003 * 20), ncol = 20)
  y <- rbinom(nrow(x), 1, plogis(x[, 1]))
  models <- lapply(1:2, function(threads) {
    withr::with_options(list(vrmcmc.threads = threads), model_logistic(y ~ 0 + x))
  })
  expect_identical(model_guess(models[[1]]), model_guess(models[[2]]))
  expect_at_mode(models[[1]])
  beta <- rnorm(20) / 5
  eta <- drop(x %*% beta)
  found <- log_density_and_score(models[[1]], beta)
  expect_equal(c(found$log_density, found$score), tolerance = 1e-12, c(
    sum(dbinom(y, 1, plogis(eta), log = TRUE)) - sum(beta^2) / 200,
    crossprod(x, y - plogis(eta)) - beta / 100
  ))
})

test_that("in many dimensions the guess is the mode, with a diagonal scale", {
  set.seed(2)
  x <- matrix(rnorm(150 * (most_dense_dim + 5), mean = 1), 150)
  y <- rbinom(150, 1, 0.3)
  guess <- model_guess(model_logistic(y ~ x, prior_sd = 1))
  design <- cbind(1, x)
  chance <- plogis(drop(design %*% guess$starts))
  expect_lt(max(abs((crossprod(design, y - chance) - guess$starts) * guess$scale)), 1e-3)
  expect_equal(guess$scale, 1 / sqrt(colSums(design^2 * chance * (1 - chance)) + 1))
})

test_that("a regression of format 1 has the posterior that it had", {
  saved <- readRDS(test_path("format-1.rds"))$models
  for (old in Filter(function(model) inherits(model, "vr_model_regression"), saved)) {
    beta <- seq_len(old$dim) / 5
    cdf <- if (old$link == "probit") pnorm else plogis
    expected <- sum(old$count * cdf(old$offset + old$design %*% beta, log.p = TRUE)) -
      sum(beta * scale_times(old$precision, beta)) / 2
    expect_equal(log_density_and_score(check_model(old), beta)$log_density, expected)
    expect_at_mode(check_model(old))
  }
})

test_that("the mode is found from a start that is the mode, and for counts with no dispersion", {
  expect_at_mode(model_glm(y ~ x, binomial, data.frame(y = c(0, 1, 0, 1), x = c(1, 1, 2, 2))))
  set.seed(3)
  for (level in seq(2, 14, by = 0.5)) {
    x <- rnorm(300)
    y <- rpois(300, exp(level + x / 2))
    expect_at_mode(model_glm(y ~ x, "negative_binomial"))
  }
})
