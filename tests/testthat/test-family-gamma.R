gamma_case <- list(
  family = Gamma("log"), mean = exp,
  draw = function(mean, w) rgamma(length(mean), 2 * pmax(w, 0.5), 2 * pmax(w, 0.5) / mean),
  density = function(y, eta, w, shape) dgamma(y, w / shape, w / shape / exp(eta), log = TRUE)
)

normalised <- function(model, point) {
  found <- cpp_evaluate(model_target(model), point, TRUE)
  list(log_density = found$log_density + log_constant(model), score = c(found$score))
}

test_that("the density is dgamma()'s and the gradient its differences, on every path", {
  set.seed(1)
  for (size in c(5, 64, 503)) for (weights in list(1, c(3, 0, 0.25, 8))) {
    x <- matrix(rnorm(2 * size), size)
    w <- rep_len(weights, size)
    shift <- runif(size)
    y <- gamma_case$draw(exp(x[, 1] / 2), w)
    model <- model_glm(y ~ 0 + x, Gamma("log"), weights = w, offset = shift, prior_sd = 4)
    density <- function(point) {
      eta <- drop(x %*% point[1:2]) + shift
      sum(gamma_case$density(y[w > 0], eta[w > 0], w[w > 0], point[3]),
          dnorm(point[1:2], 0, 4, log = TRUE), dexp(point[3], 1 / model$shape_mean, log = TRUE))
    }
    for (dispersion in c(0.01, 0.7, 40)) {
      point <- c(rnorm(2), dispersion)
      nudges <- diag(1e-5 * c(1, 1, dispersion))
      differences <- apply(nudges, 2, function(by) density(point + by) - density(point - by))
      for (found in on_each_vector_path(function() normalised(model, point))) {
        expect_equal(found$log_density, density(point), tolerance = 1e-12)
        expect_equal(found$score, differences / (2 * diag(nudges)), tolerance = 1e-7)
      }
    }
  }
})

test_that("means, sds, quantiles, predictions and the evidence are those of quadrature", {
  set.seed(2)
  problem <- small_regression(gamma_case)
  expect_at_mode(problem$model)
  fit <- vr_mala(problem$model, n = 2000)
  truth <- variables_by_quadrature(problem)
  table <- as.data.frame(vr_summary(fit, probs = c(0.025, 0.975)))
  sd <- rep(truth[, 2], each = 4)
  expect_lt(max(abs(table$estimate - c(t(truth))) / (table$mcse + 2e-5 * sd)), 5)
  expect_lt(median(table$mcse / sd), 0.005)

  expected <- predictions_by_quadrature(problem, gamma_case, c(-1, 2))
  for (type in names(expected)) {
    found <- predict(fit, data.frame(x = c(-1, 2)), type = type)
    allowed <- 5 * found$mcse + 1e-4 * expected[[type]][, 2]
    expect_lt(max(abs(found$estimate - expected[[type]][, 1]) / allowed), 1)
  }

  guess <- model_guess(problem$model)
  grid <- t(expand.grid(rep(list(seq(-9, 9, by = 0.5)), 3)))
  heights <- exp(problem$log_density(drop(guess$starts) + guess$scale %*% grid))
  evidence <- vr_evidence(fit)
  integral <- sum(heights) * abs(det(guess$scale / 2))
  expect_lt(abs(evidence$log_evidence - log(integral)), 5 * evidence$mcse)
  expect_lt(evidence$mcse, 0.01)
})

test_that("the mode is glm()'s under a flat prior, whatever the units of response and weights", {
  formula <- Volume ~ log(Girth) + offset(log(Height))
  reference <- glm(formula, Gamma("log"), trees, Height, epsilon = 1e-14)
  mode_of <- function(model) drop(model_guess(model)$starts)
  expect_equal(mode_of(model_glm(formula, Gamma("log"), trees, Height, prior_sd = 1e6))[1:2],
               unname(coef(reference)), tolerance = 1e-7)
  rescaled <- model_glm(update(formula, 1e200 * . ~ .), Gamma("log"), trees, 1000 * Height)
  expect_equal(mode_of(rescaled) - log(c(1e200, 1, 1000)),
               mode_of(model_glm(formula, Gamma("log"), trees, Height)), tolerance = 1e-7)
})

test_that("a tiny dispersion keeps its digits", {
  y <- exp(1e-7 * c(-1, 0.5, 2))
  model <- model_glm(y ~ 1, Gamma("log"), prior_sd = 1)
  normal <- sum(dnorm(log(y), 0, 1e-7, log = TRUE), dnorm(0, log = TRUE),
                dexp(1e-14, 1 / model$shape_mean, log = TRUE))
  for (found in on_each_vector_path(function() normalised(model, c(0, 1e-14)))) {
    expect_equal(found$log_density, normal, tolerance = 1e-7)
  }
})

test_that("other links, and responses that do not suit, are refused with the remedy", {
  for (family in list(Gamma, Gamma(), "Gamma", "gamma", Gamma("identity"))) {
    expect_refused(model_glm(mpg ~ wt, family, mtcars), "Gamma\\(\"log\"\\)",
                   "vrmcmc_unsupported_family")
  }
  refused <- function(formula, pattern) {
    expect_refused(model_glm(formula, Gamma("log"), mtcars), pattern, "vrmcmc_bad_data")
  }
  refused(am ~ wt, "`am`.*positive.*19 rows")
  refused(I(mpg - 11) ~ wt, "positive.*-0.6")
  refused(factor(am) ~ wt, "positive numbers")
  refused(I(0 * am + 3) ~ wt, "does not vary")
  refused(exp(2 * wt) ~ wt, "exactly")
  refused(exp(wt / 1000) ~ wt, "exactly")
})
