test_that("points and scores are carried across each kind of bound, with their names", {
  lower <- c(1, -Inf, -1, -Inf)
  upper <- c(Inf, 3, 2, Inf)
  u <- matrix(c(-2, 0, 1.5), 3, 4, dimnames = list(c("p", "q", "r"), letters[1:4]))
  share <- plogis(u[, 3])
  x <- cbind(a = 1 + exp(u[, 1]), b = 3 - exp(-u[, 2]), c = 3 * share - 1, d = u[, 4])
  expect_equal(constrain(u, lower, upper), x)
  expect_equal(unconstrain(x, lower, upper), u)
  expect_equal(unconstrained_score(x, matrix(5L, 3, 4, dimnames = dimnames(x)), lower, upper),
               cbind(a = 5 * exp(u[, 1]) + 1, b = 5 * exp(-u[, 2]) - 1,
                     c = 15 * dlogis(u[, 3]) + 1 - 2 * share, d = 5))
})
