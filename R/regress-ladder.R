# Least squares on a ladder of nested sets of columns, with ridge penalties. The algebra is in
# the C++ class Ladder.

# For each output, the rung and the penalty that do best on held-out draws. The first rung has no
# penalty. Returns what fit_candidates() does.
fit_ladder <- function(view, residuals, terms, sizes, penalties, scouts = NULL, wary = 0) {
  size <- max(sizes)
  batch <- batch_length(view)
  found <- scouted_sums(view, residuals, scouts, function(view, residuals) {
    columns <- join_columns(ones(), term_columns(terms, view), residual_columns(residuals, view))
    fold_sums(view, NULL, columns, size + 1, batch = batch)
  })
  ladders <- lapply(penalties, function(penalty) {
    cpp_ladder(found$sums, penalty * (0:size > sizes[1]), view$threads)
  })
  on.exit(lapply(ladders, cpp_release_ladder))
  plain <- found$batches[, -seq_len(size + 1), drop = FALSE]
  # Candidates: nothing, then each rung under each penalty.
  rung <- c(0, rep(seq_along(sizes), each = length(penalties)))
  penalty <- c(0, rep(seq_along(penalties), length(sizes)))
  left_by <- function(fits) {
    left <- lapply(ladders, cpp_ladder_residuals, found$batches, fits, sizes + 1, view$threads)
    c(plain, do.call(rbind, lapply(left, matrix, ncol = length(sizes))))
  }
  left <- list(held_out = left_by(found$batch_fold - 1),
               own = left_by(rep(view$folds, nrow(plain))))
  verdict <- judge_candidates(view, left, plain, found$batches[, 1], wary = wary)

  fits <- if (view$cross) seq_len(view$folds) - 1 else view$folds
  coefficients <- array(0, c(size + 1, residuals$count, length(fits)))
  for (j in setdiff(penalty[verdict$choice], 0)) {
    counts <- c(0, sizes + 1)[rung[verdict$choice] + 1] * (penalty[verdict$choice] == j)
    coefficients <- coefficients +
      cpp_ladder_coefficients(ladders[[j]], size + 1, fits, counts, view$threads)
  }
  linear_correction(terms, coefficients[-1, , , drop = FALSE],
                    c("", names(sizes))[rung[verdict$choice] + 1], inflation = verdict$inflation,
                    variance = verdict$variance, plain_variance = verdict$plain_variance)
}
