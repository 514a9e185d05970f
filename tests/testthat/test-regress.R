test_that("glmnet gets its threshold where its version takes it", {
  before_5 <- function(x, thresh = 1e-7, ...) thresh
  from_5 <- function(x, thresh, control = list(), ...) if (missing(thresh)) control$thresh
  expect_identical(precise_glmnet(1, fit = before_5), 1e-10)
  expect_identical(precise_glmnet(1, fit = from_5), 1e-10)
})

test_that("a ladder's fits are those of ridge regression, fold by fold", {
  set.seed(5)
  x <- cbind(1, matrix(rnorm(60 * 5), 60))
  y <- matrix(rnorm(120), 60)
  fold <- rep(1:3, 20)
  sums <- stack_faces(lapply(1:3, function(k) crossprod(x[fold == k, ], cbind(x, y)[fold == k, ])))
  penalty <- c(0, 0, 3, 3, 3, 3)
  ladder <- cpp_ladder(sums, penalty, 1)
  literal <- function(size, rows) {
    own <- x[rows, seq_len(size)]
    solve(crossprod(own) + diag(penalty[seq_len(size)]), crossprod(own, y[rows, ]))
  }
  expect_equal(cpp_ladder_coefficients(ladder, 6, c(1, 3), c(3, 6), 1),
               stack_faces(lapply(list(fold != 2, TRUE), function(rows) {
                 cbind(c(literal(3, rows)[, 1], 0, 0, 0), literal(6, rows)[, 2])
               })))
  left <- cpp_ladder_residuals(ladder, cbind(x, y), fold - 1, c(3, 6), 1)
  expect_equal(left[fold == 2, , 1], (y - x[, 2:3] %*% literal(3, fold != 2)[-1, ])[fold == 2, ])
})
