#' @rdname cv_zv
#' @export
cv_diffusion <- function(degree = 2) {
  degree <- check_degree(degree)
  new_control("cv_diffusion", call_label("cv_diffusion", degree = degree), "target", "score",
              same_draws = TRUE, degree = degree)
}

#' @export
train_control.cv_diffusion <- function(control, problem) {
  features <- full_polynomial(problem, control$degree, control$label)
  terms <- stein_terms(basis_frame(problem, own_metric = TRUE), list(features))
  size <- features$size
  level <- join_columns(ones(), basis_columns(terms, problem))
  moments <- fold_sums(problem, NULL, join_columns(level, value_columns(problem)), size + 1)$sums
  fits <- lapply(c(training_sums(moments, FALSE), training_sums(moments, TRUE)), function(sums) {
    outputs <- -seq_len(size + 1)
    covariance <- sums[-1, outputs, drop = FALSE] - outer(sums[-1, 1], sums[1, outputs]) /
      sums[1, 1]
    # The columns are half the generator, and are subtracted.
    -2 * solve_leading(cbind(gradient_gram(sums, features$monomials, terms$frame$noise_scale),
                             covariance))
  })
  columns <- join_columns(ones(), term_columns(terms, problem), value_columns(problem))
  found <- fold_sums(problem, NULL, columns, 1, batch = batch_length(problem))
  own_draws_fitted(terms, found, fits[[1]], fits[-1],
                   sprintf("diffusion (degree %d)", control$degree))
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
