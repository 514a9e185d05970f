# Least squares of f on zero-mean columns and an intercept, fitted on the draws that it corrects.

check_penalty <- function(penalty) {
  if (check_choice(penalty, "penalty", c("none", "lasso", "ridge")) != "none") {
    need_package("glmnet", sprintf("`penalty = \"%s\"`", penalty))
  }
  penalty
}

# A penalty allows more columns than draws.
draws_needed <- function(penalty) if (penalty == "none") 1.25 else 0

fit_least_squares <- function(problem, terms, report, penalty = "none") {
  found <- least_squares_fits(problem, terms, penalty)
  own_draws_fitted(terms, found, found$fits[[1]], found$fits[-1], report)
}

# What fold_sums() gives, and the `fits`: on all folds, then without each.
least_squares_fits <- function(problem, terms, penalty) {
  columns <- term_columns(terms, problem)
  size <- cpp_columns_size(columns)
  found <- fold_sums(problem, NULL, join_columns(ones(), columns, value_columns(problem)), size + 1,
                     batch = batch_length(problem))
  found$fits <- if (penalty == "none") {
    sums <- c(training_sums(found$sums, FALSE), training_sums(found$sums, TRUE))
    lapply(sums, function(sums) solve_leading(sums, problem$threads)[-1, , drop = FALSE])
  } else {
    penalised_fits(found$sums, penalty)
  }
  found
}

# Residuals of a fit on its own draws are too small. Held-out batches say by how much.
own_draws_fitted <- function(terms, found, fit, fold_fits, report) {
  variance <- function(fits) {
    residuals <- batch_residuals(found, 1 + seq_len(nrow(fit)), 1 + nrow(fit) + seq_len(ncol(fit)),
                                 fits)
    batch_variance(residuals, found$batches[, 1])
  }
  own <- variance(list(fit))
  # Values are standardised, so a variance this small is an exact fit.
  inflation <- ifelse(own > 1e-24, pmax(1, variance(fold_fits) / own), 1)
  linear_fitted(terms, stack_faces(list(fit)), report, inflation = inflation)
}

# The rows of the `count` points farthest from the middle, in rising order.
outermost <- function(points, count) {
  sort(order(rowSums(standardise(points, 1)$values^2), decreasing = TRUE)[seq_len(count)])
}
