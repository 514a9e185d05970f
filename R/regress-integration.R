# The regression behind the controls of vr_integrate().

# Least squares or lasso in which each fold is corrected by the fit on the others. Also gives the
# held-out `variance` of each output.
fit_integration <- function(view, residuals, terms, label, penalty) {
  found <- least_squares_fits(view, residuals, terms, penalty)
  unseen <- unseen_variance(view, residuals, terms, found)
  linear_correction(terms, stack_faces(found$fold_fits), label, added_variance = unseen,
                    variance = variance_under(found, found$fold_fits) + unseen)
}

# A sharp fit errs mostly beyond the outermost points, where no residual shows it. Fitting without
# the outermost few shows its size: in their residuals, and in how far the estimate moves.
unseen_variance <- function(view, residuals, terms, found) {
  chain <- view$chain
  columns <- join_columns(ones(), term_columns(terms, view), residual_columns(residuals, view))
  rows <- outermost(chain$record$state, min(6, chain$n %/% 10))
  shell <- cpp_gather(columns, draw_segments(chain, rows), 1)
  fit <- found$fit
  vapply(seq_len(ncol(fit)), function(output) {
    used <- c(1, 1 + which(fit[, output] != 0))
    both <- c(used, 1 + nrow(fit) + output)
    if (length(used) > chain$n / 2) return(0)
    whole <- rowSums(found$sums, dims = 2)[used, both, drop = FALSE]
    outer_sums <- crossprod(shell[, used, drop = FALSE], shell[, both, drop = FALSE])
    inner <- solve_leading(whole - outer_sums)
    missed <- sum((shell[, both, drop = FALSE] %*% c(inner, -1))^2) / chain$n^2
    # That fit reaches out over several points, and the real one past the last, so the sum of the
    # two would overstate it.
    (missed + (inner[1] - solve_leading(whole)[1])^2) / 2
  }, 0)
}
