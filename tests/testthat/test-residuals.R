chain <- withr::with_seed(1, sample_mala(mixture(), n = 100))
view <- new_view(chain, 1)
halve <- function(residuals) scale_residual_rows(residuals, view, c(0, 0), rep(0.5, 400))

test_that("residuals that were overwritten refuse to be read", {
  first <- first_residuals(new_outputs(NULL), view)
  before <- residual_rows(first, 1:400)
  expect_equal(residual_values(halve(first)), before / 2)
  expect_error(residual_moments(first, view), "overwritten")
})

test_that("a matrix that anyone else holds is never written to", {
  first <- first_residuals(new_outputs(NULL), view)
  kept <- residual_values(first)
  copy <- kept + 0
  expect_equal(c(residual_values(halve(halve(first)))), c(copy) / 4)
  expect_identical(kept, copy)
  expect_identical(residual_values(first), copy)

  ready <- as.matrix(chain)
  outside <- quiet(as_chain(cbind(ready, one = 1), cbind(unwhitened(chain, "score"), 0)))
  inputs <- function() unserialize(serialize(list(ready, chain, outside), NULL))
  before <- inputs()
  for (control in list(cv_auto(), cv_zv())) {
    short_estimate(chain, ready, control)
    short_estimate(outside, NULL, control)
  }
  expect_identical(inputs(), before)
})

test_that("a view makes each dear part once, and shares it with views derived from it", {
  long <- new_view(withr::with_seed(2, sample_ula(gamma_model(), n = 600)), 1)
  calls <- 0
  outputs <- new_outputs(function(x) {
    calls <<- calls + (nrow(x) > 100)
    x^2
  })
  estimate(long, outputs, summary_statistics(0.5), cv_auto())
  expect_identical(calls, 2)
  expect_true(all(c("tempered", "path_weights") %in% ls(toward_target(long)$made)))
  expect_identical(view_path_weights(long), path_weights(long$chain, 1))
})
