# Regressions of each output on one column of its own, at a cost that is linear in the outputs.

# `terms` has a column per output. Returns what fit_candidates() does.
fit_own_columns <- function(view, residuals, terms, label, wary = 0) {
  outputs <- seq_len(residuals$count)
  own <- term_columns(terms, view)
  f <- residual_columns(residuals, view)
  parts <- list(own = own, f = f, square = cpp_product_columns(own, own, outputs, outputs),
                product = cpp_product_columns(own, f, outputs, outputs))
  found <- fold_sums(view, NULL, join_columns(ones(), parts), 1, batch = batch_length(view))
  place <- function(name) 1 + (match(name, names(parts)) - 1) * length(outputs) + outputs
  slopes <- function(cross) {
    do.call(rbind, lapply(training_sums(found$sums, cross), function(sums) {
      spread <- sums[place("square")] - sums[place("own")]^2 / sums[1]
      covariance <- sums[place("product")] - sums[place("own")] * sums[place("f")] / sums[1]
      ifelse(spread > 0, covariance / spread, 0)
    }))
  }
  batches <- function(name) found$batches[, place(name), drop = FALSE]
  left_by <- function(slopes, fit) {
    cbind(batches("f"), batches("f") - slopes[fit, , drop = FALSE] * batches("own"))
  }
  left <- list(held_out = left_by(slopes(TRUE), found$batch_fold),
               own = left_by(slopes(FALSE), rep(1, length(found$batch_fold))))
  verdict <- judge_candidates(view, left, batches("f"), found$batches[, 1], wary = wary)
  helps <- verdict$choice > 1
  new_correction("vr_own_columns", terms = terms, label = ifelse(helps, label, ""),
                 slopes = t(slopes(view$cross)) * helps, inflation = verdict$inflation,
                 variance = verdict$variance, plain_variance = verdict$plain_variance)
}

#' @export
apply_correction.vr_own_columns <- function(correction, view, residuals) {
  terms <- correction$terms
  columns <- term_columns(terms, view)
  segments <- segments_for(view, ncol(correction$slopes))
  residuals <- rewrite_residuals(residuals, function(values, in_place) {
    for (i in seq_len(nrow(segments))) {
      segment <- segments[i, , drop = FALSE]
      rows <- segment_rows(view$chain, segment)
      slopes <- correction$slopes[, segment[, "fold"]]
      values[rows, ] <- values[rows, , drop = FALSE] +
        cpp_gather(cpp_mapped_columns(columns, -slopes, 0 * slopes), segment, view$threads)
    }
    values
  })
  corrected(widen_error(residuals, inflation = correction$inflation),
            new_record(correction$label, terms$step_bias, terms$assumes))
}

#' @export
without_outputs.vr_own_columns <- function(correction, outputs) {
  correction$slopes[outputs, ] <- 0
  correction$label[outputs] <- ""
  correction$inflation[outputs] <- 1
  correction
}

# For when even a linear fit has too many columns: each output gets one coordinate of the score.
fit_single_scores <- function(view, residuals) {
  score <- gather_all(field_columns(view$chain, "score"), view)
  terms <- new_stein_terms("vr_score_terms", picked = best_coordinates(view, residuals, score))
  fit_own_columns(view, residuals, terms, "Stein (one coordinate)")
}

#' @export
term_columns.vr_score_terms <- function(terms, view) {
  field_columns(view$chain, "score", terms$picked)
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
