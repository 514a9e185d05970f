# The equations of a regression, fold by fold. Least squares keeps its factors in the view, so that
# means, squares and any further outputs pay only for their right-hand sides.

# What fold_sums() gives for an intercept, `size` columns of the terms and some `outputs`; and
# without instruments the `factors` of the first `shared` columns. See fit_nested() for the rest.
fold_equations <- function(view, residuals, terms, outputs, size, shared, instruments, penalty,
                           tempered) {
  name <- if (size == shared && is.null(instruments)) paste("factors", class(terms)[1], size)
  key <- list(terms, penalty, view[c("weight", "segments")], is.null(tempered))
  known <- kept_factors(view, name, key)
  found <- with_tempered_sums(view, residuals, tempered, function(at, residuals) {
    columns <- join_columns(ones(), if (size > 0) term_columns(terms, at))
    values <- residual_columns(residuals, at, outputs)
    if (!is.null(known)) return(fold_sums(at, columns, values, batch = batch_length(view)))
    fold_sums(at, if (!is.null(instruments)) join_columns(ones(), instruments(at)),
              join_columns(columns, values), size + 1, batch = batch_length(view))
  })
  if (!is.null(known)) {
    found$batches <- cbind(known$batches, found$batches)
    return(c(found, known["factors"]))
  }
  if (!is.null(instruments)) return(found)
  found$factors <- cpp_factor_folds(found$sums, shared + 1, c(0, penalty %||% numeric(shared)),
                                    view$threads)
  if (is.null(name)) return(found)
  leading <- seq_len(size + 1)
  view$made[[name]] <- list(key = key, factors = found$factors,
                            batches = found$batches[, leading, drop = FALSE])
  replace(found, "sums", list(found$sums[, -leading, , drop = FALSE]))
}

kept_factors <- function(view, name, key) {
  if (!is.null(name) && identical(view$made[[name]]$key, key)) view$made[[name]]
}

# What sums_of(view, residuals) gives, with any tempered draws standing in for the tails.
with_tempered_sums <- function(view, residuals, tempered, sums_of) {
  if (is.null(tempered)) return(sums_of(view, residuals))
  bulk <- sums_of(bulk_view(view, tempered), residuals)
  tails <- sums_of(tempered$view, tempered$residuals)
  list(sums = bulk$sums + tails$sums, batches = rbind(bulk$batches, tails$batches),
       batch_fold = c(bulk$batch_fold, tails$batch_fold))
}
