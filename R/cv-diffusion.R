#' @rdname cv_zv
#' @export
cv_diffusion <- function(degree = 2, fit_on = "same") {
  degree <- check_degree(degree)
  check_fit_on(fit_on)
  label <- call_label("cv_diffusion", degree = degree, fit_on = shown_fit_on(fit_on))
  one_stage_control("cv_diffusion", label, "score", fits_on = fit_on, least_degree = degree,
                    degree = degree)
}

#' @export
train_stage.stage_diffusion <- function(stage, view, residuals) {
  features <- full_polynomial(view, stage$degree, stage$label)
  terms <- stein_terms(basis_axes(view, own_metric = TRUE), list(features))
  outputs <- residual_columns(residuals, view)
  level <- join_columns(ones(), basis_columns(terms$axes, terms$features, view), outputs)
  moments <- fold_sums(view, NULL, level, features$size + 1)$sums
  fits <- lapply(all_training_sums(moments), function(sums) {
    gram <- gradient_gram(sums, features$monomials, terms$axes$noise_scale)
    # The columns are half the generator, and are subtracted.
    -2 * solve_leading(cbind(gram, centred_sums(sums)$covariance))
  })
  found <- fold_sums(view, NULL, join_columns(ones(), term_columns(terms, view), outputs), 1,
                     batch = batch_length(view))
  fitted_correction(view, terms, c(found, list(fit = fits[[1]], fold_fits = fits[-1])),
                    sprintf("diffusion (degree %d)", stage$degree), stage$fits_on)
}

# The sum of grad psi_i . grad psi_j. A monomial's derivative is a multiple of a lower monomial, so
# this follows from the sums of their products, whose first row and column belong to 1.
gradient_gram <- function(sums, monomials, noise_scale) {
  key <- function(word) paste(word[word > 0], collapse = " ")
  keys <- c("", apply(monomials, 2, key))
  gram <- matrix(0, ncol(monomials), ncol(monomials))
  for (variable in seq_along(noise_scale)) {
    powers <- colSums(monomials == variable)
    having <- which(powers > 0)
    lowered <- match(vapply(having, function(j) {
      key(monomials[-match(variable, monomials[, j]), j])
    }, ""), keys)
    gram[having, having] <- gram[having, having] +
      noise_scale[variable]^2 * outer(powers[having], powers[having]) * sums[lowered, lowered]
  }
  gram
}
