test_that("scales are solved as solve() does, whatever the units of the coordinates", {
  set.seed(1)
  for (dim in c(1, 2, 7, 40)) {
    units <- 10^runif(dim, -12, 12)
    scale <- units * matrix(rnorm(dim^2), dim)
    points <- units * matrix(rnorm(3 * dim), dim)
    expect_equal(scale_solve(scale, points), solve(scale, points, tol = 0), tolerance = 1e-8)
    expect_equal(scale_inverse(scale) %*% scale, diag(dim), tolerance = 1e-8)
    expect_equal(scale_inverse(units), 1 / units)
  }
  expect_error(scale_inverse(matrix(c(1, 2, 2, 4), 2)), "singular")
})
