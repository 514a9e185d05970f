# The marginal law's running sums, against the formula written out.

knots <- c(-1.5, -0.2, 0.4, 1.6)
natural_basis <- function(u) {
  cube <- function(k) pmax(u - knots[k], 0)^3
  cubic <- vapply(1:2, function(k) {
    cube(k) - (cube(3) * (knots[4] - knots[k]) - cube(4) * (knots[3] - knots[k])) / diff(knots[3:4])
  }, u)
  cbind(1, u, matrix(cubic, length(u)), deparse.level = 0)
}

test_that("the spline columns span the natural splines", {
  u <- seq(-3, 3, length.out = 300)
  columns <- cpp_spline_columns(cpp_stored_columns(matrix(u), 300, 0, 1), knots)
  found <- cpp_gather(columns, new_segments(1, 1, 300), 1)
  expect_equal(found, natural_basis(u))
  theirs <- splines::ns(u, knots = knots[2:3], Boundary.knots = knots[c(1, 4)])
  expect_lt(max(abs(lm.fit(found, theirs)$residuals)), 1e-10)
})

test_that("the distribution function, density, quantiles and indicators follow their formulas", {
  set.seed(1)
  coefficients <- c(0.1, -1, -0.05, 0.08)
  grid <- seq(-9, 9, by = 0.001)
  running <- function(y) c(0, cumsum((y[-1] + y[-length(y)]) / 2 * 0.001))
  q <- exp(running(natural_basis(grid) %*% coefficients))
  q <- q / max(running(q))
  density <- splinefun(grid, q)
  cdf <- splinefun(grid, running(q))
  u <- c(-2, 2, rep(rnorm(100, sd = 0.8), 2))
  r <- rnorm(202, sd = 0.2)
  weight <- rexp(202)
  indicator <- function(t) cdf(t) - cdf(pmin(u, t)) * (1 - cdf(pmax(u, t))) / density(u) * r
  literal <- function(t) vapply(t, function(t) weighted.mean(indicator(t), weight), 0)

  law <- cpp_marginal_law(cbind(u, r), weight, 202, order(u), knots, coefficients)
  t <- c(-1.9, -0.3, 1.234)
  expect_equal(cpp_law_at(law, t)[, 1], literal(t), tolerance = 1e-5)
  expect_equal(cpp_law_at(law, t)[, 2], (literal(t + 1e-5) - literal(t - 1e-5)) / 2e-5,
               tolerance = 1e-4)
  expect_equal(cpp_law_indicators(law, t, 202, 1), sapply(t, indicator), tolerance = 1e-5)
  expect_equal(cpp_law_quantiles(law, c(literal(t), 1e-9)), c(t, NaN), tolerance = 1e-4)
})

test_that("field columns are the divergence plus the field times the score", {
  set.seed(2)
  x <- matrix(rnorm(30), 10)
  s <- matrix(rnorm(30), 10)
  fields <- new_fields(c(1, 2, 2, 3, 1), c(0, 2, 2, 3, 2), c(0, 1, 2, 3, 0), c(0, 0, 1, 3, 0),
                       column = c(1, 2, 3, 4, 4))
  columns <- cpp_field_columns(cpp_stored_columns(cbind(x, s), 10, 0, 1), fields)
  expect_equal(cpp_gather(columns, new_segments(1, 1, 10), 1),
               cbind(s[, 1], x[, 1] * (1 + x[, 2] * s[, 2]),
                     x[, 1] * x[, 2] * (2 + x[, 2] * s[, 2]),
                     x[, 3]^2 * (3 + x[, 3] * s[, 3]) + x[, 2] * s[, 1]))
})
