# Residuals are what the stages so far have left of the standardised outputs, a row per draw.
#
#   outputs          what was averaged, and on what `scales`; see outputs.R
#   count            how many outputs there are
#   raw              TRUE until a stage subtracts something
#   offset           to add to each chain's mean
#   added_variance   errors that the values do not show, and `inflation`, a factor on the variance
#
# A long chain has no memory for a copy per stage, so this file, and no other, lets C++ write in
# place. The matrix stays in a cell that knows whether anyone else can see it. Writing in place
# empties the cell, so that older residuals raise an error rather than give changed numbers.

new_residuals <- function(values, outputs, scales) {
  structure(
    list(cell = new_cell(values, TRUE), outputs = outputs, scales = scales, count = ncol(values),
         raw = TRUE, offset = 0, added_variance = 0, inflation = 1),
    class = "vr_residuals"
  )
}

new_cell <- function(values, exclusive) {
  list2env(list(values = values, exclusive = exclusive), parent = emptyenv())
}

# The standardised outputs at the view's draws.
first_residuals <- function(outputs, view) {
  values <- output_values(outputs, view)
  scales <- output_scales(outputs, values, view$threads)
  values <- cpp_rescale(values, has_fresh_values(outputs, view), scales$centre, scales$scale, NULL,
                        0 * scales$centre, view$threads)
  new_residuals(values, outputs, scales)
}

# reader(values, ...), for a reader that is done with the matrix before the next write.
read_residuals <- function(residuals, reader, ...) {
  if (is.null(residuals$cell$values)) stop("These residuals were overwritten by a later stage.")
  reader(residuals$cell$values, ...)
}

# Residuals that stay as they are, however many stages start from them.
shared_residuals <- function(residuals) {
  residuals$cell$exclusive <- FALSE
  residuals
}

# The matrix, to keep.
residual_values <- function(residuals) read_residuals(shared_residuals(residuals), identity)

residual_columns <- function(residuals, view, picked = seq_len(residuals$count)) {
  read_residuals(residuals, matrix_columns, view, picked)
}

residual_rows <- function(residuals, rows) {
  read_residuals(residuals, function(values) values[rows, , drop = FALSE])
}

# `write(values, in_place)` returns the new matrix, which no one else may hold.
rewrite_residuals <- function(residuals, write) {
  cell <- residuals$cell
  values <- read_residuals(residuals, write, cell$exclusive)
  if (cell$exclusive) cell$values <- NULL
  replace(residuals, c("cell", "raw"), list(new_cell(values, TRUE), FALSE))
}

replace_residuals <- function(residuals, values) {
  replace(residuals, c("cell", "raw"), list(new_cell(values, FALSE), FALSE))
}

# `coefficients` is columns x `outputs` x fits; or for each output's own columns, which begin at
# `own`.
subtract_columns <- function(residuals, view, columns, coefficients, outputs, own = NULL) {
  segments <- segments_for(view, dim(coefficients)[3])
  rewrite_residuals(residuals, function(values, in_place) {
    cpp_add_fitted(values, in_place, columns, -coefficients, as.integer(own), outputs, segments,
                   view$chain$n, view$threads)
  })
}

# Puts other values in the place of some outputs', and forgets what earlier stages did to those.
restart_residuals <- function(residuals, view, outputs, values, added_variance) {
  each <- function(x, new) replace(rep_len(x, residuals$count), outputs, new)
  residuals$offset <- chain_offsets(residuals, view)
  residuals$offset[, outputs] <- 0
  residuals$added_variance <- each(residuals$added_variance, added_variance)
  residuals$inflation <- each(residuals$inflation, 1)
  rewrite_residuals(residuals, function(all, in_place) {
    all[, outputs] <- values
    all
  })
}

# See src/control/truncated.h. What a chain's start predicts is no martingale term, and stays in
# the error.
subtract_martingale <- function(residuals, view, level, increment, table, by_lag) {
  chain <- view$chain
  edges <- NULL
  residuals <- rewrite_residuals(residuals, function(values, in_place) {
    found <- cpp_subtract_martingale(values, in_place, level, increment, table, by_lag,
                                     segments_for(view, dim(table)[4]), time_weights(chain),
                                     view$threads)
    edges <<- found[c("edge", "edge_square")]
    found$values
  })
  residuals$offset <- residuals$offset + edges$edge / chain$n
  widen_error(residuals, added_variance = edges$edge_square / (chain$n^2 * chain$chains))
}

# Sets the values to shift + row_factor * (values - centre).
scale_residual_rows <- function(residuals, view, centre, row_factor, shift = centre) {
  rewrite_residuals(residuals, function(values, in_place) {
    cpp_rescale(values, in_place, centre, 1 + 0 * centre, row_factor, shift, view$threads)
  })
}

widen_error <- function(residuals, added_variance = 0, inflation = 1) {
  residuals$added_variance <- residuals$added_variance + added_variance
  residuals$inflation <- residuals$inflation * inflation
  residuals
}

# Rows: the weighted mean and standard deviation of each output.
residual_moments <- function(residuals, view) {
  read_residuals(residuals, cpp_moments, view$weight, view$threads)
}

chain_offsets <- function(residuals, view) {
  matrix(residuals$offset, view$chain$chains, residuals$count)
}

summarise_residuals <- function(residuals, view) {
  found <- read_residuals(residuals, summarise_draws, view, residuals$added_variance,
                          residuals$inflation, residuals$scales$binary,
                          batched = is.null(residuals$outputs$source))
  found$mean <- found$mean + colMeans(chain_offsets(residuals, view))
  found
}
