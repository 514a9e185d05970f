# A view is how controls and the estimator read a chain. What is dear to make (axes, path weights,
# tempered chains, the verdicts of checks) is made on first use, and kept in `made`.
#
#   chain       the chain
#   offers      what it declares; see chain-offers.R
#   weight      of each draw, with mean one; NULL if they are equal
#   segments    which fold each draw is in, and `folds`, how many there are
#   cross       TRUE if each fold is corrected by a fit on the rest; FALSE for one fit on all the
#               draws, to be used on others
#   serves_n    the length of the chains that its fits will correct
#   run_draws   the draws of the whole run, of which this chain may be a chunk
#   name        under which the values of outputs at these draws are kept

new_view <- function(chain, threads, cross = TRUE, serves_n = chain$n,
                     run_draws = draw_count(chain), name = "draws", made = chain$checked) {
  segments <- fold_segments(chain)
  structure(
    list(chain = chain, offers = chain$offers, weight = draw_weights(chain), segments = segments,
         folds = max(segments[, "fold"]), cross = cross, serves_n = serves_n, run_draws = run_draws,
         threads = threads, name = name, made = new_store(made)),
    class = "vr_view"
  )
}

# The next three give another view of the same chain, which shares what has been made.

reweighted <- function(view, weight) replace(view, "weight", list(weight))

with_segments <- function(view, segments) replace(view, "segments", list(segments))

with_cross <- function(view, cross) replace(view, "cross", cross)

# For each set of coefficients, the folds that it may learn from.
training_folds <- function(view) {
  folds <- seq_len(view$folds)
  if (view$cross) lapply(folds, function(fold) folds[-fold]) else list(folds)
}

# The segments for a fit that has `fits` sets of coefficients: one, or one per fold.
segments_for <- function(view, fits) if (fits == 1) whole_chains(view$chain) else view$segments

# Columns of a matrix that has a row per draw: all, or the `picked` ones.
matrix_columns <- function(values, view, picked = seq_len(ncol(values))) {
  cpp_stored_columns(values, picked, view$chain$n, 0, view$chain$chains)
}

# Every draw's values of some columns, as a matrix.
gather_all <- function(columns, view) cpp_gather(columns, whole_chains(view$chain), view$threads)

# Rows: the mean and the standard deviation of each coordinate.
state_moments <- function(view) {
  made_once(view$made, "state_moments", cpp_moments(view$chain$record$state, NULL, view$threads))
}

# Those standard deviations, with 1 for a coordinate that never moves.
state_spread <- function(view) {
  spread <- state_moments(view)[2, ]
  replace(spread, spread == 0, 1)
}

# The weights under which ULA's draws follow the target; NULL where there are no usable ones. A
# sampler that had to check them has left them in the chain.
view_path_weights <- function(view) {
  made_once(view$made, "path_weights",
            view$chain$path_weights %||% path_weights(view$chain, view$threads, view$run_draws))
}

# The view whose weighted draws follow the target, as nearly as can be had.
toward_target <- function(view) {
  path <- view_path_weights(view)
  if (is.null(path)) return(view)
  reweighted(view, if (is.null(view$weight)) path else path * view$weight)
}
