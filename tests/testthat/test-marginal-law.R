# The marginal law's running sums, against the formula written out.

test_that("the distribution function, density, quantiles and indicators follow their formulas", {
  set.seed(1)
  u <- c(-2, 2, rep(pmin(pmax(rnorm(100, sd = 0.8), -1.9), 1.9), 2))
  score <- 0.1 - u - 0.1 * u^3 + rnorm(202, sd = 0.2)
  weight <- rexp(202)
  ranks <- c(10, 80, 130, 193)
  knots <- sort(u)[ranks]
  natural <- function(x) {
    cbind(1, splines::ns(x, knots = knots[2:3], Boundary.knots = knots[c(1, 4)]))
  }
  spline <- lm.wfit(natural(u), score, weight)
  grid <- seq(-9, 9, by = 0.001)
  running <- function(y) c(0, cumsum((y[-1] + y[-length(y)]) / 2 * 0.001))
  q <- exp(running(natural(grid) %*% spline$coefficients))
  q <- q / max(running(q))
  density <- splinefun(grid, q)
  cdf <- splinefun(grid, running(q))
  indicator <- function(t) {
    cdf(t) - cdf(pmin(u, t)) * (1 - cdf(pmax(u, t))) / density(u) * spline$residuals
  }
  literal <- function(t) vapply(t, function(t) weighted.mean(indicator(t), weight), 0)

  design <- list(points = cbind(u), scores = cbind(score), segments = new_segments(1, 1, 202),
                 n = 202, weight = weight, sizes = 0, margin = 1, knot_ranks = ranks,
                 most_misfit = 1e-3, enough = 0)
  law <- function(points, are_probabilities) {
    cpp_marginal_laws(design, cbind(3 * u + 1), cbind(order(u)), cbind(-2), cbind(points),
                      are_probabilities, length(points), 1)
  }
  t <- c(-1.9, -0.3, 1.234)
  found <- law(3 * t + 1, FALSE)
  expect_equal(found$table[2, ], literal(t), tolerance = 1e-5)
  expect_equal(found$table[3, ], (literal(t + 1e-5) - literal(t - 1e-5)) / 6e-5, tolerance = 1e-4)
  expect_equal(found$indicators, sapply(t, indicator), tolerance = 1e-5)
  t <- c(-3, t, 2.6)
  expect_equal(law(literal(t), TRUE)$table[1, ], 3 * t + 1, tolerance = 1e-4)
})

test_that("a law goes past the draws only where its link is known, and says how far it is off", {
  set.seed(4)
  x <- rnorm(1000)
  probs <- c(1e-6, 1 - 1e-6)
  laws <- marginal_laws(new_view(as_chain(x, -x), 1), known_outputs(cbind(x, -x, exp(x))),
                        matrix(probs, 2, 3), TRUE)
  expect_equal(c(laws$value), c(qnorm(probs), qnorm(probs), NaN, NaN), tolerance = 1e-7)

  x <- log(rgamma(1000, 100))
  laws <- marginal_laws(new_view(as_chain(x, 100 - exp(x)), 1), known_outputs(cbind(x)),
                        cbind(probs), TRUE)
  missed <- abs(laws$value - log(qgamma(probs, 100)))
  expect_lt(max(missed), 0.1 * sd(x))
  expect_between(missed / (laws$error / laws$density), 0.1, 3)
})

test_that("an output that strays from monotone, however rarely, gets no law", {
  set.seed(3)
  x <- matrix(rnorm(8000), 4000)
  values <- cbind(exp(x[, 1]), ifelse(x[, 2] > 2.5, x[, 1] + 3, x[, 1]), abs(x[, 1] - 2))
  view <- new_view(as_chain(x, -x), 1)
  laws <- marginal_laws(view, known_outputs(values), matrix(0.3, 1, 3), TRUE)
  expect_equal(c(laws$value), c(exp(qnorm(0.3)), NaN, NaN), tolerance = 1e-6)
})

test_that("field columns are the divergence plus the field times the score", {
  set.seed(2)
  x <- matrix(rnorm(30), 10)
  s <- matrix(rnorm(30), 10)
  fields <- new_fields(c(1, 2, 2, 3, 1), c(0, 2, 2, 3, 2), c(0, 1, 2, 3, 0), c(0, 0, 1, 3, 0),
                       column = c(1, 2, 3, 4, 4))
  columns <- cpp_field_columns(row_columns(cbind(x, s)), fields)
  expect_equal(cpp_gather(columns, new_segments(1, 1, 10), 1),
               cbind(s[, 1], x[, 1] * (1 + x[, 2] * s[, 2]),
                     x[, 1] * x[, 2] * (2 + x[, 2] * s[, 2]),
                     x[, 3]^2 * (3 + x[, 3] * s[, 3]) + x[, 2] * s[, 1]))
})

test_that("a whitening fitted on few draws a variable leaves the quantiles no bias", {
  set.seed(4)
  x <- log(matrix(rgamma(1000 * 60, 3), 1000))
  table <- as.data.frame(quiet(vr_summary(as_chain(x, 3 - exp(x)), probs = c(0.025, 0.975))))
  ends <- table[startsWith(table$statistic, "q"), ]
  z <- matrix((ends$estimate - log(qgamma(c(0.025, 0.975), 3))) / ends$mcse, 2)
  expect_lt(max(abs(rowMeans(z))), 0.6)
  expect_gt(stats::median(ends$vrf), 100)
})
