density <- function(x) -sum(x^2) / 2

test_that("bounds go by name, and an unknown name is an error", {
  bounded <- function(...) model_custom(density, dim = 3, names = c("a", "b", "c"), ...)
  expect_identical(bounded(lower = c(b = 0))$lower, c(-Inf, 0, -Inf))
  expect_identical(bounded(upper = c(c = 3, a = 1))$upper, c(1, Inf, 3))
  expect_identical(bounded(lower = 0)$lower, c(0, 0, 0))
  expect_refused(bounded(lower = c(z = 0)), "`lower`.*`z`.*`a`, `b`, `c`")
  expect_refused(bounded(lower = c(b = 0, 1)), "only some")
  expect_refused(bounded(lower = c(b = 0, b = 1)), "twice")
  expect_identical(proposal_uniform(c(a = 0, b = 5), c(b = 6, a = 1))$box$upper, c(1, 6))
  expect_refused(proposal_uniform(c(a = 0, b = 5), c(b = 6)), "no entry for `a`")
})

test_that("priors go by name", {
  precision <- function(...) model_logistic(case ~ spontaneous + induced, infert, ...)$precision
  expect_equal(precision(prior_sd = c(induced = 1, "(Intercept)" = 3, spontaneous = 2)),
               1 / c(9, 4, 1))
  expect_equal(precision(prior_sd = c(induced = 1)), c(0.01, 0.01, 1))
  gram <- crossprod(model.matrix(~ spontaneous + induced, infert))
  expect_equal(precision(prior_precision = gram[3:1, 3:1]), unname(gram))
  expect_equal(precision(prior_precision = rev(diag(gram))), unname(diag(gram)))
  expect_refused(precision(prior_sd = c(age = 1)), "`age`")
  expect_refused(precision(prior_precision = c(induced = 1)), "no entry")
})

test_that("covariances, weights and true values go by name", {
  cov <- matrix(c(4, 1, 1, 9), 2, dimnames = list(c("b", "a"), c("b", "a")))
  expect_equal(model_gaussian(c(a = 0, b = 0), cov)$precision, solve(matrix(c(9, 1, 1, 4), 2)))
  expect_equal(model_gaussian(c(0, 0), cov)$precision, solve(unname(cov)))
  expect_equal(model_gaussian(c(a = 0, b = 0), c(b = 4, a = 9))$scale, c(3, 2))
  expect_refused(model_gaussian(c(a = 0, z = 0), cov), "`cov`.*`b`")
  expect_equal(model_mixture(c(low = -1, high = 1), c(high = 3, low = 1))$weights, c(0.25, 0.75))
  set.seed(1)
  truth_of <- function(truth) {
    vr_compare(model_gaussian(c(a = 1, b = 2)), NULL, list(), replicates = 2, truth = truth,
               n = 20)$truth
  }
  expect_identical(truth_of(c(b = 2, a = 1)), c(a = 1, b = 2))
  expect_refused(truth_of(c(b = 2, z = 1)), "`z`")
  expect_refused(truth_of(c(b = 2)), "no entry for `a`")
})

test_that("starting points go by name, in every form", {
  model <- model_gaussian(c(a = 0, b = 0))
  for (init in list(
    c(b = 2, a = 1), list(b = 2, a = 1), list(c(a = 1, b = 2), c(b = 2, a = 1)),
    data.frame(b = c(2, 2), a = 1), list(list(b = 2, a = 1), list(a = 1, b = 2)), list(1:2, 1:2),
    cbind(b = 2, a = 1), as.data.frame(t(1:2))
  )) {
    expect_equal(check_init(init, model, 2), matrix(c(1, 2), 2, 2))
  }
  expect_refused(sample_mala(model, init = c(b = 2)), "no entry for `a`")
  expect_refused(sample_mala(model, init = c(b = 2, z = 1)), "`z`")
})

test_that("names that a gradient writes are matched, and those it inherits are not", {
  score_of <- function(gradient) {
    model <- model_custom(density, gradient, 2, c("a", "b"))
    drop(log_density_and_score(model, c(1, 5))$score)
  }
  expect_equal(score_of(function(x) c(b = -x[["b"]], a = -x[["a"]])), c(-1, -5))
  expect_equal(score_of(function(x) c(b = -x["b"], a = -x["a"])), c(-1, -5))
  expect_equal(score_of(function(x) with(as.list(x), rbind(b = -b, a = -a))), c(-1, -5))
  expect_equal(score_of(function(x) c(x["b"], x["a"])), c(5, 1))
  expect_equal(score_of(function(x) rev(x)), c(5, 1))
  expect_equal(score_of(function(x) c(da = -x[[1]], db = -x[[2]])), c(-1, -5))
  expect_refused(score_of(function(x) c(b = 1, z = 2)), "`z`")
  x <- withr::with_seed(2, cbind(a = rnorm(200), b = rnorm(200, 0, 2)))
  chain <- as_chain(x, function(x) c(b = -x[["b"]] / 4, a = -x[["a"]]))
  expect_equal(chain$record$score, cbind(-x[, 1], -x[, 2] / 4))
})

test_that("so too for a drift, a diffusion and a transition", {
  path <- function(model, sampler = sample_euler, ...) {
    withr::with_seed(3, as.matrix(sampler(model, n = 20, burn_in = 0, ...)))
  }
  sde <- function(drift, diffusion) path(model_sde(drift, diffusion, 2, c("q", "v")), step = 0.1)
  expected <- sde(function(x) c(x[[2]], -x[[1]]), function(x) c(0, 1))
  expect_identical(sde(function(x) c(x["v"], -x["q"]), function(x) c(v = 1, q = 0)), expected)
  expect_identical(sde(function(x) c(v = -x[[1]], q = x[[2]]), function(x) rbind(v = 0:1, q = 0)),
                   expected)
  recursion <- function(move) {
    path(model_recursion(move, 2, "normal", c("a", "b")), sample_recursion)
  }
  expect_identical(recursion(function(x, xi) c(b = x[["a"]], a = xi)),
                   recursion(function(x, xi) c(xi, x["a"])))
})

test_that("bandwidths go by name", {
  estimate <- function(bandwidth) {
    withr::with_seed(4, coef(vr_integrate(~ cos(u), function(x) dnorm(x[, 1]) * dnorm(x[, 2]),
                                          proposal_normal(c(u = 0, v = 0)), 200,
                                          cv_kernel(bandwidth = bandwidth))))
  }
  expect_identical(estimate(c(v = 1, u = 0.5)), estimate(c(0.5, 1)))
})
