# The Stein stage of cv_auto() when even a linear fit has too many columns: each output is regressed
# on one coordinate of the score.

fit_single_scores <- function(problem) {
  score <- cpp_gather(field_columns(problem$chain, "score"), whole_chains(problem$chain),
                      problem$threads)
  coordinate <- best_coordinates(problem, score)
  outputs <- seq_along(coordinate)
  s <- cpp_stored_columns(score[, coordinate, drop = FALSE], problem$chain$n, 0,
                          problem$chain$chains)
  f <- value_columns(problem)
  parts <- list(s = s, f = f, ss = cpp_product_columns(s, s, outputs, outputs),
                sf = cpp_product_columns(s, f, outputs, outputs))
  found <- fold_sums(problem, NULL, join_columns(ones(), parts), 1, batch = batch_length(problem))
  place <- function(name) 1 + (match(name, names(parts)) - 1) * length(outputs) + outputs
  slopes <- function(cross) {
    do.call(rbind, lapply(training_sums(found$sums, cross), function(sums) {
      spread <- sums[place("ss")] - sums[place("s")]^2 / sums[1]
      ifelse(spread > 0,
             (sums[place("sf")] - sums[place("s")] * sums[place("f")] / sums[1]) / spread, 0)
    }))
  }
  plain <- found$batches[, place("f"), drop = FALSE]
  residuals <- plain - slopes(TRUE)[found$batch_fold, , drop = FALSE] *
    found$batches[, place("s"), drop = FALSE]
  plain_variance <- batch_variance(plain, found$batches[, 1])
  variance <- batch_variance(residuals, found$batches[, 1])
  helps <- variance < 0.9 * plain_variance
  new_fitted("vr_single_scores", ifelse(helps, "Stein (one coordinate)", ""),
             coordinate = coordinate,
             slopes = t(slopes(problem$cross)) * helps, plain_variance = plain_variance,
             variance = ifelse(helps, variance, plain_variance))
}

# With an output per coordinate, its own; else the most correlated, from as many draws as we can
# afford.
best_coordinates <- function(problem, score) {
  outputs <- ncol(problem$values)
  if (outputs == ncol(score)) return(seq_len(outputs))
  rows <- evenly(nrow(score), max(50, 1e10 / outputs / ncol(score)))
  standard <- standardise(score[rows, , drop = FALSE], problem$threads)$values
  max.col(abs(cpp_product(t(problem$values[rows, , drop = FALSE]), standard)), "first")
}

#' @export
apply_fitted.vr_single_scores <- function(fitted, problem) {
  score <- field_columns(problem$chain, "score")
  segments <- segments_for(problem, ncol(fitted$slopes))
  values <- problem$values
  for (i in seq_len(nrow(segments))) {
    segment <- segments[i, , drop = FALSE]
    rows <- (segment[1] - 1) * problem$chain$n + segment[2] - 1 + seq_len(segment[3])
    picked <- cpp_gather(score, segment, problem$threads)[, fitted$coordinate, drop = FALSE]
    values[rows, ] <- values[rows, , drop = FALSE] - picked *
      rep(fitted$slopes[, segment[4]], each = segment[3])
  }
  problem$values <- values
  problem$stein <- TRUE
  add_report(problem, fitted$report)
}
