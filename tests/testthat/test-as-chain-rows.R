set.seed(1)
z <- rnorm(600, 0, 1.3)
sorted <- data.frame(a = z, .chain = rep(1:2, each = 300), .iteration = 1:300,
                     .log_weight = dnorm(z, log = TRUE) - dnorm(z, 0, 1.3, log = TRUE))
reference <- as_chain(sorted, -z)
expected <- summary(vr_estimate(reference, ~ cos(a)))[-1]

test_that("ready values follow the rows that as_chain() was given", {
  for (rows in list(sorted[order(sorted$.iteration), -3], sorted[sample.int(600), ])) {
    chain <- as_chain(rows, -rows$a)
    expect_equal(chain$record, reference$record)
    expect_message(fit <- vr_estimate(chain, cos(rows$a)), class = "vrmcmc_row_order")
    expect_equal(summary(fit)[-1], expected)
    for (f in list(transform(rows, a = cos(a)), cos(as.array(chain)), cos(as.array(chain))[, , 1],
                   data.frame(a = cos(rows$a), .chain = rows$.chain), cbind(cos(rows$a)))) {
      expect_equal(summary(quiet(vr_estimate(chain, f)))[-1], expected)
    }
    expect_equal(summary(vr_estimate(chain, as.matrix(chain))), summary(vr_estimate(reference)))
  }
})

test_that("gradients follow their own labels, and the draws where they have none", {
  rows <- sorted[c(300:1, 600:301), ]
  plain <- function(rows) transform(rows[names(rows) != ".log_weight"], a = -a)
  for (gradients in list(plain(rows), plain(sorted), -rows$a, plain(rows)[1:2],
                         split(-rows["a"], rows$.chain))) {
    expect_equal(as_chain(rows, gradients)$record, reference$record)
  }
  one <- rows[1:300, -2]
  for (gradients in list(plain(one), -one$a)) {
    expect_equal(as_chain(one, gradients)$record$score, matrix(-z[1:300]))
    expect_equal(as_chain(list(one), gradients)$record$score, matrix(-z[1:300]))
  }
  expect_refused(as_chain(rows, -rows$a, numeric(700)), "log_weights")
  expect_refused(as_chain(transform(rows, .chain = NA), -rows$a), "`.chain`")
})

test_that("weighted draws as `f` give no output for their weights, which must be the chain's", {
  weighted <- posterior::as_draws(reference)
  expect_equal(summary(vr_estimate(reference, weighted)), summary(vr_estimate(reference)))
  expect_refused(vr_estimate(as_chain(sorted[1:3], -z / 1.69), weighted), "`log_weights`")
})

test_that("an rvar is read with its chains", {
  x <- array(rnorm(800), c(200, 2, 2))
  as_rvar <- function(x) posterior::rvar(x, with_chains = TRUE)
  chain <- as_chain(as_rvar(x), as_rvar(-x))
  expect_equal(unname(as.array(chain)), x)
  expect_equal(unname(coef(short_estimate(chain, as_rvar(x^2), cv_none()))), apply(x^2, 3, mean))
  listed <- as_chain(list(mu = as_rvar(x)), -x)
  expect_identical(listed$names, c("mu[1]", "mu[2]"))
})

test_that("a result of mcmc::metrop() is read, unless it holds batch means", {
  skip_if_not_installed("mcmc")
  run <- function(...) mcmc::metrop(function(x) -sum(x^2) / 2, c(0, 0), 1000, ...)
  out <- run()
  expect_equal(unname(as.matrix(as_chain(out, function(x) -x))), out$batch)
  expect_refused(as_chain(run(blen = 2), function(x) -x), "blen = 1")
  expect_refused(as_chain(lm(mpg ~ wt, mtcars), identity), "class `lm`")
})

test_that("numbered coordinates count the user's variables", {
  x <- cbind(one = 1, a = rnorm(300), b = rnorm(300))
  chain <- quiet(as_chain(x, -x))
  fit <- function(coordinates) short_estimate(chain, control = cv_zv(1, coordinates = coordinates))
  expect_equal(coef(fit(2))[["a"]], 0)
  expect_equal(coef(fit(3)), coef(fit("b")))
  expect_refused(fit(1), "`one`.*cannot use")
})

test_that("draws that are rounded coarsely are named, and finely rounded ones are not", {
  x <- cbind(near = rnorm(500), far = rnorm(500, 1e4, 0.1))
  score <- cbind(near = -x[, 1], far = (1e4 - x[, 2]) * 100)
  expect_warning(as_chain(signif(x, 6), score), "of `far` are", class = "vrmcmc_rounding")
  expect_no_warning(as_chain(signif(x, 8), score))
})
