# Least squares of each output on a few columns of its own, which is kept if it does better than
# nothing on held-out draws. The result is that of fit_nested().
fit_own <- function(view, residuals, terms, outputs, label) {
  columns <- term_columns(terms, view)
  each <- cpp_columns_size(columns) / length(outputs)
  batch <- batch_length(view)
  found <- cpp_own_sums(join_columns(ones(), columns, residual_columns(residuals, view, outputs)),
                        each, view$segments, view$chain$n, view$weight, batch, view$threads)
  solved <- cpp_fit_own(found$sums, found$batches, batch_folds(view, batch), view$threads)
  weight <- found$batches[, 1]
  plain <- found$batches[, 1 + each * length(outputs) + seq_along(outputs), drop = FALSE]
  plain_variance <- batch_variance(plain, weight)
  variances <- lapply(solved[c("held_out", "own")], function(sums) {
    c(plain_variance, batch_variance(sums, weight))
  })
  verdict <- judge_candidates(view, variances, plain_variance)
  fits <- solved$fits[, , used_fits(view), drop = FALSE] * rep(verdict$choice - 1, each = each)
  linear_correction(terms, fits, c("", label)[verdict$choice], inflation = verdict$inflation,
                    outputs = outputs, risk = verdict$risk, plain_variance = plain_variance,
                    own = each * (seq_along(outputs) - 1) + 1)
}
