on_own_scale <- function(model, point) cpp_evaluate(model_target(model), point, TRUE)

# Derivatives of a case's density in eta and in the shape, by hand.
slopes_of <- list(
  logit = function(y, eta, w, shape) w * (y * plogis(-eta) - (1 - y) * plogis(eta)),
  probit = function(y, eta, w, shape) {
    ratio <- function(eta) exp(dnorm(eta, log = TRUE) - pnorm(eta, log.p = TRUE))
    w * (y * ratio(eta) - (1 - y) * ratio(-eta))
  },
  cloglog = function(y, eta, w, shape) w * exp(eta) * (y / expm1(exp(eta)) - (1 - y)),
  poisson = function(y, eta, w, shape) w * (y - exp(eta)),
  gaussian = function(y, eta, w, shape) w * (y - eta) / shape^2,
  negative_binomial = function(y, eta, w, shape) w * (y - exp(eta)) / (1 + shape * exp(eta))
)
shape_slopes_of <- list(
  gaussian = function(y, eta, w, shape) w * (y - eta)^2 / shape^3 - (w > 0) / shape,
  negative_binomial = function(y, eta, w, shape) {
    rising <- vapply(y, function(count) sum(1 / (1 / shape + seq_len(count) - 1)), 0)
    w * ((log1p(shape * exp(eta)) - rising) / shape^2 +
           (y - exp(eta)) / (shape * (1 + shape * exp(eta))))
  }
)

test_that("every family's normalised density and gradient equal R's, on every path", {
  set.seed(1)
  cases <- regression_cases()
  expect_exact <- function(name, size, weighted) {
    case <- cases[[name]]
    x <- matrix(rnorm(3 * size), size)
    w <- if (weighted) rep_len(c(3, 0, 1, 8), size) else rep(1, size)
    shift <- runif(size)
    y <- case$draw(case$mean(x[, 1] / 2), w)
    model <- model_glm(y ~ 0 + x, case$family, weights = w, offset = shift, prior_mean = 1:3,
                       prior_sd = 4)
    for (reach in c(0.1, 1, 4)) {
      beta <- reach * rnorm(3) / 2
      eta <- drop(x %*% beta) + shift
      shape <- if (model$dim == 4) reach / 3
      density <- sum(case$density(y, eta, w, shape), dnorm(beta, 1:3, 4, log = TRUE))
      score <- crossprod(x, slopes_of[[name]](y, eta, w, shape)) - (beta - 1:3) / 16
      if (!is.null(shape)) {
        density <- density + dexp(shape, 1 / model$shape_mean, log = TRUE)
        score <- c(score, sum(shape_slopes_of[[name]](y, eta, w, shape)) - 1 / model$shape_mean)
      }
      for (found in on_each_vector_path(function() on_own_scale(model, c(beta, shape)))) {
        expect_equal(found$log_density + log_constant(model), density, tolerance = 1e-12)
        expect_equal(c(found$score), c(score), tolerance = 1e-12)
      }
    }
  }
  grid <- expand.grid(names(cases), c(5, 64, 503), c(FALSE, TRUE), stringsAsFactors = FALSE)
  Map(expect_exact, grid[[1]], grid[[2]], grid[[3]])
})

test_that("a gaussian regression's few rows stand for all, unless its columns nearly repeat", {
  set.seed(5)
  x <- rnorm(2000, 2020, 3)
  y <- 1e4 + x + rnorm(2000, 0, 0.01)
  model <- model_glm(y ~ x)
  expect_identical(dim(model$reduced$design), c(3L, 2L))
  guess <- model_guess(model)
  points <- drop(guess$starts) + guess$scale %*% matrix(rnorm(30, 0, 3), 3)
  expect_equal(log_density_and_score(model, points)$log_density, tolerance = 1e-9,
               log_density_and_score(replace(model, "reduced", NULL), points)$log_density)
  expect_null(model_glm(y ~ x + I(x + 1e-4 * sin(x)))$reduced)
})

test_that("a cloglog success keeps its digits far into both tails", {
  eta <- seq(-40, 5, by = 0.31)
  model <- model_glm(y ~ 0 + x, binomial("cloglog"), data.frame(y = 1, x = 1), prior_sd = 1e150)
  for (found in on_each_vector_path(function() on_own_scale(model, eta))) {
    expect_lt(max(abs(found$log_density / pexp(exp(eta), log.p = TRUE) - 1)), 1e-12)
    expect_lt(max(abs(found$score / (exp(eta) / expm1(exp(eta))) - 1)), 1e-12)
  }
  expect_true(all(is.finite(unlist(on_own_scale(model, c(-1e4, 1e4))))))
})

test_that("counts of a million, and a dispersion near zero, keep their digits", {
  set.seed(2)
  y <- rpois(50, 1e6)
  level <- log(1e6) + 1e-4
  prior <- dnorm(level, 0, 20, log = TRUE)
  whole <- function(model, point) on_own_scale(model, point)$log_density + log_constant(model)
  poisson_density <- sum(dpois(y, exp(level), log = TRUE))
  expect_equal(whole(model_glm(y ~ 1, poisson, prior_sd = 20), level), poisson_density + prior,
               tolerance = 1e-9)
  model <- model_glm(y ~ 1, "negative_binomial", prior_sd = 20)
  for (dispersion in c(1e-7, 0.01, 300)) {
    expect_equal(whole(model, c(level, dispersion)) - dexp(dispersion, 0.2, log = TRUE),
                 sum(dnbinom(y, 1 / dispersion, mu = exp(level), log = TRUE)) + prior,
                 tolerance = 1e-9)
  }
  expect_equal(whole(model, c(level, 1e-18)) - log(0.2), poisson_density + prior, tolerance = 1e-8)
})

test_that("log_constant() counts binomial coefficients, dense priors and a fixed theta", {
  whole <- function(model, point) on_own_scale(model, point)$log_density + log_constant(model)
  beta <- c(-1, 0.3)
  rows <- data.frame(yes = c(3, 0, 5, 0), no = c(2, 7, 1, 0), x = c(1, -2, 4, 0), times = 1:4)
  chance <- plogis(beta[1] + beta[2] * rows$x)
  each <- dbinom(rows$yes, rows$yes + rows$no, chance, log = TRUE)
  precision <- matrix(c(2, 0.5, 0.5, 1), 2)
  expect_equal(whole(model_logistic(cbind(yes, no) ~ x, rows, prior_precision = precision), beta),
               sum(each) + log(det(precision) / (2 * pi)^2) / 2 -
                 sum(beta * precision %*% beta) / 2)
  prior <- sum(dnorm(beta, log = TRUE))
  expect_equal(whole(model_glm(cbind(yes, no) ~ x, binomial, rows, times, prior_sd = 1), beta),
               sum(rows$times * each) + prior)
  skip_if_not_installed("MASS")
  expect_equal(whole(model_glm(yes ~ x, MASS::negative.binomial(pi), rows, prior_sd = 1), beta),
               sum(dnbinom(rows$yes, pi, mu = exp(beta[1] + beta[2] * rows$x), log = TRUE)) + prior)
})

test_that("a regression of format 1 has a constant only if no row had both outcomes", {
  saved <- readRDS(test_path("format-1.rds"))$models
  old <- Filter(function(model) inherits(model, "vr_model_regression"), saved)[[1]]
  with_rows <- function(design) {
    replace(old, c("design", "offset", "count"), list(design, c(0, 0), c(2, 3)))
  }
  row <- seq_len(old$dim) + 0
  expect_identical(log_constant(with_rows(rbind(row, -row))), NA_real_)
  expect_equal(log_constant(with_rows(rbind(row, -2 * row))),
               sum(dnorm(0, 0, old$precision^-0.5, log = TRUE)))
})

test_that("each family's means, sds and quantiles are those of quadrature", {
  set.seed(3)
  for (case in regression_cases()) {
    problem <- small_regression(case)
    truth <- variables_by_quadrature(problem)
    table <- as.data.frame(vr_summary(vr_mala(problem$model, n = 1000), probs = c(0.025, 0.975)))
    sd <- rep(truth[, 2], each = 4)
    expect_lt(max(abs(table$estimate - c(t(truth))) / (table$mcse + 2e-5 * sd)), 5)
    expect_lt(median(table$mcse / sd), 0.005)
  }
})

test_that("a gaussian regression under a flat prior has Student's posterior", {
  set.seed(4)
  model <- model_glm(mpg ~ wt + hp, gaussian, mtcars, prior_sd = 1e6)
  # A prior that is flat in sigma costs one degree of freedom.
  model$shape_mean <- 1e12
  reference <- lm(mpg ~ wt + hp, mtcars)
  freedom <- df.residual(reference) - 1
  scale <- sqrt(diag(vcov(reference)) * (freedom + 1) / freedom)
  half <- deviance(reference) / 2
  sigma <- sqrt(half) * exp(lgamma((freedom - 1) / 2) - lgamma(freedom / 2))
  truth <- cbind(
    rbind(coef(reference), scale * sqrt(freedom / (freedom - 2)),
          outer(qt(c(0.025, 0.975), freedom), scale) + rep(coef(reference), each = 2)),
    c(sigma, sqrt(half / (freedom / 2 - 1) - sigma^2),
      sqrt(half / qgamma(c(0.975, 0.025), freedom / 2)))
  )
  table <- as.data.frame(vr_summary(vr_ula(model, n = 2000), probs = c(0.025, 0.975)))
  expect_lt(max(abs(table$estimate - c(truth)) / table$mcse), 5)
})

test_that("families are given as glm() takes them, and others are refused by name", {
  kernel <- function(family) model_glm(am ~ wt, family, mtcars)$family$kernel
  expect_identical(vapply(list(poisson, poisson(), "poisson"), kernel, ""), rep("poisson", 3))
  expect_identical(kernel(binomial(link = probit)), "probit")
  expect_identical(model_glm(mpg ~ wt, data = mtcars)$names, c("(Intercept)", "wt", "sigma"))
  expect_refused(kernel(inverse.gaussian), "`inverse.gaussian`.*`poisson`",
                 "vrmcmc_unsupported_family")
  expect_refused(kernel("quasipoisson"), "`quasipoisson`", "vrmcmc_unsupported_family")
  expect_refused(kernel("poison"), "`poison`", "vrmcmc_unsupported_family")
  expect_refused(kernel(binomial("cauchit")), "`cloglog`, not `cauchit`",
                 "vrmcmc_unsupported_family")
  expect_refused(kernel(gaussian("log")), "`log`", "vrmcmc_unsupported_family")
  expect_refused(model_glm(am ~ wt, mtcars), "`family`.*data.frame")
  skip_if_not_installed("MASS")
  expect_identical(model_glm(carb ~ 1, MASS::negative.binomial, mtcars)$names[2], "dispersion")
  expect_output(print(model_glm(carb ~ 1, MASS::negative.binomial(2), mtcars)), "fixed at 2")
})

test_that("responses that do not suit the family are named", {
  refused <- function(formula, family, pattern, ...) {
    expect_refused(model_glm(formula, family, mtcars, ...), pattern, "vrmcmc_bad_data")
  }
  for (family in c("poisson", "negative_binomial")) {
    refused(I(carb - 3) ~ wt, family, "`I\\(carb - 3\\)`.*negative.*-2")
    refused(mpg ~ wt, family, "`mpg`.*fractional.*22.8")
  }
  refused(factor(am) ~ wt, gaussian, "`factor\\(am\\)`.*binomial")
  refused(log(am) ~ wt, gaussian, "infinite")
  refused(I(0 * am + 3) ~ wt, gaussian, "does not vary")
  refused(I(2 * wt + 1) ~ wt, gaussian, "exactly")
  refused(I(carb / 8) ~ wt, binomial, "`weights`")
  expect_message(model_glm(I(carb / 8) ~ wt, binomial, mtcars, gear),
                 class = "vrmcmc_fractional_successes")
})
