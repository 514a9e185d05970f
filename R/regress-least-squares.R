# Least squares of f on zero-mean columns and an intercept.

check_fit_on <- function(fit_on) check_choice(fit_on, "fit_on", c("same", "other"))

# For a control's label, which leaves out the default.
shown_fit_on <- function(fit_on) if (fit_on != "same") fit_on

check_penalty <- function(penalty) {
  if (check_choice(penalty, "penalty", c("none", "lasso", "ridge")) != "none") {
    need_package("glmnet", sprintf("`penalty = \"%s\"`", penalty))
  }
  penalty
}

# A penalty allows more columns than draws.
draws_needed <- function(penalty) if (penalty == "none") 1.25 else 0

fit_least_squares <- function(view, residuals, terms, label, penalty = "none", fits_on = "same") {
  fitted_correction(view, terms, least_squares_fits(view, residuals, terms, penalty), label,
                    fits_on)
}

# What fold_sums() gives, with the `fit` on all folds and the `fold_fits` without each.
least_squares_fits <- function(view, residuals, terms, penalty) {
  columns <- term_columns(terms, view)
  found <- fold_sums(view, NULL, join_columns(ones(), columns, residual_columns(residuals, view)),
                     cpp_columns_size(columns) + 1, batch = batch_length(view))
  fits <- if (penalty == "none") {
    lapply(all_training_sums(found$sums), function(sums) {
      solve_leading(sums, view$threads)[-1, , drop = FALSE]
    })
  } else {
    penalised_fits(found$sums, penalty)
  }
  c(found, list(fit = fits[[1]], fold_fits = fits[-1]))
}

# The sums of all folds, then without each.
all_training_sums <- function(sums) c(training_sums(sums, FALSE), training_sums(sums, TRUE))

# The variance of each output's mean under some `fits`, from what least_squares_fits() `found`.
variance_under <- function(found, fits) {
  size <- nrow(found$fit)
  left <- batch_residuals(found, 1 + seq_len(size), 1 + size + seq_len(ncol(found$fit)), fits)
  batch_variance(left, found$batches[, 1])
}

# The correction from what least_squares_fits() `found`, for a stage that `fits_on` some draws.
fitted_correction <- function(view, terms, found, label, fits_on) {
  if (!view$cross) return(linear_correction(terms, stack_faces(list(found$fit)), label))
  own <- variance_under(found, list(found$fit))
  # Values are standardised, so a variance this small is an exact fit.
  overfit <- ifelse(own > 1e-24, pmax(1, variance_under(found, found$fold_fits) / own), 1)
  if (fits_on == "other") {
    linear_correction(terms, stack_faces(found$fold_fits), label,
                      inflation = shared_noise_inflation(overfit))
  } else {
    # Residuals of a fit on its own draws are too small by this much.
    linear_correction(terms, stack_faces(list(found$fit)), label, inflation = overfit)
  }
}

# `overfit` is the held-out variance over that of the fit's own draws. Half of the excess is the
# noise of the fit, which counts once more when folds are fitted on each other.
shared_noise_inflation <- function(overfit) 1 + (1 - 1 / overfit) / 2

# Batch sums of the residuals, each batch under its own fold's coefficients. `terms` and `outputs`
# pick the columns.
batch_residuals <- function(found, terms, outputs, coefficients) {
  residuals <- found$batches[, outputs, drop = FALSE]
  if (length(terms) == 0) return(residuals)
  for (fold in seq_along(coefficients)) {
    rows <- if (length(coefficients) == 1) TRUE else found$batch_fold == fold
    fitted <- cpp_product(found$batches[rows, terms, drop = FALSE], coefficients[[fold]])
    residuals[rows, ] <- residuals[rows, , drop = FALSE] - fitted
  }
  residuals
}

# Least squares or lasso in which each fold is corrected by the fit on the others. Also gives the
# held-out `variance` of each output.
fit_integration <- function(view, residuals, terms, label, penalty) {
  found <- least_squares_fits(view, residuals, terms, penalty)
  linear_correction(terms, stack_faces(found$fold_fits), label,
                    variance = variance_under(found, found$fold_fits))
}
