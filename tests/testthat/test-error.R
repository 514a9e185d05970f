# The allowance for the tail beyond the most extreme batch, written out.
literal_allowance <- function(x, length, shape, seen) {
  distances <- sort(abs(colMeans(matrix(x, length)) - mean(x)), decreasing = TRUE)
  count <- length(distances)
  tail <- floor(min(count / 5, 3 * sqrt(count)))
  excesses <- distances[seq_len(tail)] - distances[tail + 1]
  beyond <- distances[1] + mean(excesses) + shape / (1 - shape) * max(excesses)
  sqrt(2 * beyond * (beyond - distances[1]) * min(1, (count * seen)^2 / sum(distances^2))) / count
}

test_that("the standard error is the draws' own, and the tail beyond them", {
  set.seed(1)
  for (x in list(rnorm(4000), exp(2 * rnorm(4000)), rt(4000, 2))) {
    found <- cpp_summarise(cbind(x), 4, NULL, 1, 0.7, 100, 1)$table
    expect_equal(found[3], posterior::mcse_mean(matrix(x, 1000)), tolerance = 0.1)
    expect_equal(found[4], literal_allowance(x, 1, 0.7, found[3]))
    error <- function(time, ...) summarise_series(cbind(x), 4, NULL, time, 1, ...)$error
    expect_equal(error(1), sqrt(sum(found[3:4]^2)))
    expect_equal(error(4)^2, found[3]^2 + literal_allowance(x, 4, 0.7, found[3])^2)
    expect_equal(error(4, indicators = TRUE)^2,
                 found[3]^2 + literal_allowance(x, 4, 0.5, found[3])^2)
  }
})

test_that("the allowance brings a skewed mean's intervals up to their level", {
  set.seed(4)
  found <- summarise_series(matrix(exp(2 * rnorm(2e6)), 1000), 1, NULL, 1, 2)
  covered <- function(error) mean(abs(found$mean - exp(2)) < 1.96 * error)
  expect_lt(covered(found$seen_error), 0.88)
  expect_between(covered(found$error), 0.94, 0.99)
})

test_that("the allowance adds little to a light tail", {
  set.seed(5)
  errors <- summarise_series(matrix(rnorm(4e5), 4000), 4, NULL, 1, 2)$error
  expect_between(median(errors) * sqrt(4000), 1, 1.05)
})

test_that("ties, rare events and very few draws give a finite error", {
  set.seed(2)
  for (n in c(1, 2, 10, 1000)) for (chance in c(0, 0.002, 0.1, 0.5)) {
    x <- cbind(rbinom(4 * n, 1, chance) + 0)
    error <- summarise_series(x, 4, NULL, 1, 1)$error
    expect_between(error, 0.3 * sd(x) / sqrt(4 * n), 5 * sd(x) / sqrt(4 * n))
  }
})

test_that("quantiles of sorted outputs are R's, and weights of zero drop their draws", {
  set.seed(3)
  x <- cbind(rnorm(101), rpois(101, 2), 1e300 * rcauchy(101) / 1e3)
  sorted <- c(cpp_order(x, 2), list(values = x))
  expect_identical(sorted$distinct, apply(x, 2, function(x) length(unique(x))) + 0)
  levels <- c(0, 0.013, 0.5, 0.99, 1)
  kept <- runif(101) > 0.3
  for (j in 1:3) {
    of <- function(weight) sorted_quantiles(sorted, weight, rep(j, 5), levels)
    expect_equal(of(NULL), unname(quantile(x[, j], levels)))
    expect_equal(of(2 * kept), unname(quantile(x[kept, j], levels)))
  }
})
