# The Stein stage of cv_auto() when even a linear fit has too many columns: each output is regressed
# on one coordinate of the score.

fit_single_scores <- function(view, residuals) {
  score <- gather_all(field_columns(view$chain, "score"), view)
  coordinate <- best_coordinates(view, residuals, score)
  outputs <- seq_along(coordinate)
  s <- matrix_columns(score[, coordinate, drop = FALSE], view)
  f <- residual_columns(residuals, view)
  parts <- list(s = s, f = f, ss = cpp_product_columns(s, s, outputs, outputs),
                sf = cpp_product_columns(s, f, outputs, outputs))
  found <- fold_sums(view, NULL, join_columns(ones(), parts), 1, batch = batch_length(view))
  place <- function(name) 1 + (match(name, names(parts)) - 1) * length(outputs) + outputs
  slopes <- function(cross) {
    do.call(rbind, lapply(training_sums(found$sums, cross), function(sums) {
      spread <- sums[place("ss")] - sums[place("s")]^2 / sums[1]
      covariance <- sums[place("sf")] - sums[place("s")] * sums[place("f")] / sums[1]
      ifelse(spread > 0, covariance / spread, 0)
    }))
  }
  batches <- function(name) found$batches[, place(name), drop = FALSE]
  left <- batches("f") - slopes(TRUE)[found$batch_fold, , drop = FALSE] * batches("s")
  plain_variance <- batch_variance(batches("f"), found$batches[, 1])
  variance <- batch_variance(left, found$batches[, 1])
  helps <- variance < margin_for(view) * plain_variance
  new_correction("vr_single_scores", label = ifelse(helps, "Stein (one coordinate)", ""),
                 coordinate = coordinate, slopes = t(slopes(view$cross)) * helps, inflation = 1,
                 plain_variance = plain_variance,
                 variance = ifelse(helps, variance, plain_variance))
}

# With an output per coordinate, its own; else the most correlated, from as many draws as we can
# afford. Coordinates to `avoid` are taken only by the first rule.
best_coordinates <- function(view, residuals, score, avoid = integer()) {
  if (residuals$count == ncol(score)) return(seq_len(ncol(score)))
  rows <- evenly(nrow(score), max(50, 1e10 / residuals$count / ncol(score)))
  standard <- standardise(score[rows, , drop = FALSE], view$threads)
  standard[, avoid] <- 0
  max.col(abs(cpp_product(t(residual_rows(residuals, rows)), standard)), "first")
}

#' @export
apply_correction.vr_single_scores <- function(correction, view, residuals) {
  score <- field_columns(view$chain, "score")
  segments <- segments_for(view, ncol(correction$slopes))
  values <- residual_values(residuals)
  for (i in seq_len(nrow(segments))) {
    segment <- segments[i, , drop = FALSE]
    rows <- segment_rows(view$chain, segment)
    picked <- cpp_gather(score, segment, view$threads)[, correction$coordinate, drop = FALSE]
    slopes <- rep(correction$slopes[, segment[, "fold"]], each = length(rows))
    values[rows, ] <- values[rows, , drop = FALSE] - picked * slopes
  }
  corrected(replace_residuals(residuals, values),
            new_record(correction$label, "reduced", stein_assumptions()))
}

#' @export
without_outputs.vr_single_scores <- function(correction, outputs) {
  correction$slopes[outputs, ] <- 0
  correction$label[outputs] <- ""
  correction
}
