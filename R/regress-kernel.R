# The fits of cv_cf() and cv_secf() that can correct other draws than their own. `data` is
# kernel_data() at the centres of the `terms`.

# An interpolant for each set of training folds.
fit_interpolants <- function(view, terms, data, label) {
  kernel <- kernel_matrix(terms$kernel, data$points, view$threads)
  fit <- function(rows) interpolant(kernel, data, rows, view$threads)
  fits <- lapply(training_folds(view), function(folds) {
    rows <- which(data$fold %in% folds)
    if (length(rows) <= ncol(data$trend)) {
      bad_argument("%s has too few distinct draws outside one of the folds. Give it `train`.",
                   terms$kernel$label)
    }
    found <- fit(rows)
    rbind(found$trend[-1, , drop = FALSE], found$weights)
  })
  # An interpolant leaves nothing on its own draws, so all of the held-out variance is excess.
  linear_correction(terms, stack_faces(fits), label,
                    inflation = if (view$cross) shared_noise_inflation(Inf) else 1)
}

fit_nystrom <- function(view, residuals, terms, data, label) {
  found <- least_squares_fits(view, residuals, terms, "none")
  fits_on <- terms$kernel$fits_on
  if (fits_on == "other" && view$cross) {
    # A kernel does not have mean zero over the draws that gave it its centre.
    found$fold_fits <- Map(function(sums, fold) {
      own <- ncol(data$trend) + which(data$fold == fold)
      sums[own, ] <- 0
      sums[, own] <- 0
      solve_leading(sums, view$threads)[-1, , drop = FALSE]
    }, training_sums(found$sums, TRUE), seq_len(view$folds))
  }
  fitted_correction(view, terms, found, label, fits_on)
}
