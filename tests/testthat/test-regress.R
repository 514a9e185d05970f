test_that("glmnet gets its threshold where its version takes it", {
  before_5 <- function(x, thresh = 1e-7, ...) thresh
  from_5 <- function(x, thresh, control = list(), ...) if (missing(thresh)) control$thresh
  expect_identical(precise_glmnet(1, fit = before_5), 1e-10)
  expect_identical(precise_glmnet(1, fit = from_5), 1e-10)
})

test_that("nested fits are those of least squares, fold by fold, by either solver", {
  set.seed(5)
  x <- cbind(1, matrix(rnorm(300 * 60), 300))
  y <- matrix(rnorm(600), 300)
  fold <- rep(1:3, each = 100)
  sums <- stack_faces(lapply(1:3, function(k) crossprod(x[fold == k, ], cbind(x, y)[fold == k, ])))
  literal <- function(size, rows) {
    own <- x[rows, 0:size + 1]
    solve(crossprod(own), crossprod(own, y[rows, ]))[-1, ]
  }
  for (symmetric in c(TRUE, FALSE)) {
    table <- list(shared = c(2, 60), with_own = c(FALSE, FALSE), each = 0, symmetric = symmetric)
    found <- cpp_fit_candidates(sums, cbind(x, y), fold, table, 1)
    expect_equal(found$fits[, 1:2, 2], rbind(literal(2, fold != 2), matrix(0, 58, 2)))
    expect_equal(found$fits[, 3:4, 4], literal(60, TRUE))
    expect_equal(found$held_out[fold == 2, 1:2],
                 (y - x[, 2:3] %*% literal(2, fold != 2))[fold == 2, ])
  }
})
