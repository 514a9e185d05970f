# "Columns" are handles on C++ objects that make their values a block of draws at a time.

# The Gram matrices of more columns than this take too long to build and solve.
most_columns <- 2000

ones <- function() cpp_constant_columns(1)

join_columns <- function(...) cpp_joined_columns(unlist(list(...)))

value_columns <- function(problem, values = problem$values) {
  cpp_stored_columns(values, problem$chain$n, 0, problem$chain$chains)
}

check_column_limit <- function(count, label, way_out) {
  if (count > most_columns) {
    fail("too_large", "%s needs %s columns here, and the limit is %s. %s", label, counted(count),
         counted(most_columns), way_out)
  }
}

check_columns <- function(count, problem, label, way_out, draws_per_column = 1.25) {
  check_column_limit(count, label, way_out)
  draws <- draw_count(problem$chain)
  if ((count + 1) * draws_per_column > draws) {
    fail("too_large", "%s needs %s columns here, too many for %s draws. %s", label, counted(count),
         counted(draws), way_out)
  }
}

# Per fold, the weighted sums of left' right; NULL for `left` means the first `size` columns of
# `right`. With `batch`, also the sums of `right` over batches of draws, and each batch's fold.
fold_sums <- function(problem, left, right, size = cpp_columns_size(left), batch = 0,
                      weight = problem$weight) {
  segments <- problem$segments
  found <- cpp_cross_sums(left, size, right, segments, problem$chain$n, weight, batch,
                          problem$threads)
  if (batch > 0) found$batch_fold <- rep(segments[, 4], ceiling(segments[, 3] / batch))
  found
}

# Between 150 and 300 batches.
batch_length <- function(problem) 2^max(0, ceiling(log2(draw_count(problem$chain) / 300)))

# The sums that each set of coefficients may use.
training_sums <- function(sums, cross) {
  total <- rowSums(sums, dims = 2)
  if (cross) lapply(seq_len(dim(sums)[3]), function(fold) total - face(sums, fold)) else list(total)
}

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

# The variance of each column's weighted mean, from batch sums and the batches' weights. The
# lag-one term allows for batches shorter than the autocorrelation.
batch_variance <- function(sums, weight) {
  centred <- sums - outer(weight, colSums(sums) / sum(weight))
  neighbours <- colSums(centred[-1, , drop = FALSE] * centred[-nrow(sums), , drop = FALSE])
  (colSums(centred^2) + 2 * pmax(neighbours, 0)) / sum(weight)^2
}

# The columns that a fitted control subtracts. `terms` is plain data that describes them.
term_columns <- function(terms, problem) UseMethod("term_columns")

# `coefficients` is columns x outputs x fits.
linear_fitted <- function(terms, coefficients, report, ...) {
  new_fitted("vr_linear", report, terms = terms, coefficients = coefficients, ...)
}

#' @export
apply_fitted.vr_linear <- function(fitted, problem) {
  if (any(fitted$coefficients != 0)) {
    problem$values <- cpp_add_fitted(
      problem$values, problem$owned, term_columns(fitted$terms, problem), -fitted$coefficients,
      segments_for(problem, dim(fitted$coefficients)[3]), problem$chain$n, problem$threads
    )
    if (!isTRUE(problem$streamed)) {
      problem$inflation <- problem$inflation * (fitted$inflation %||% 1)
    }
    problem$extra_variance <- problem$extra_variance + (fitted$extra_variance %||% 0)
    problem$stein <- isTRUE(problem$stein) || isTRUE(fitted$terms$stein)
    problem$polynomial <- isTRUE(problem$polynomial) || isTRUE(fitted$terms$polynomial)
  }
  add_report(problem, fitted$report)
}
