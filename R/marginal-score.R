# The laws of outputs that are monotone along an index, from its marginal score; see src/marginal.

marginal_tuning <- list(
  # The spline's knots are spread evenly in normal scores. Beyond the outer ones it is straight, and
  # enough draws must lie there to show how well that does.
  most_knots = 9, outer_share = 0.005, least_outer = 12,
  # Each output has a regression of its own, so these are kept small. The least costs no more than
  # sorting the draws and integrating the law.
  draws_per_column = 20, least_columns = 48,
  # How far from monotone an output may be, in standard deviations of its index. What is left is
  # added to the standard error.
  most_misfit = 1e-3
)

# The laws at `points`, which has a column of probabilities or else of values for each output.
# Returns matrices of that shape, with NA where an output has no such law:
#   value, cdf, density
#   unseen   the error of `cdf` that the draws do not show
# The first `checked` points of each also get the whole `error`, and if they are values, their
# corrected `indicators`.
marginal_laws <- function(view, outputs, points, are_probabilities, checked = nrow(points)) {
  sorted <- sorted_outputs(outputs, view)
  view <- focused_view(view, outputs)
  laws_of <- function(view, directions, fields_of, columns = NULL) {
    part <- function(x) if (is.null(columns)) x else x[, columns, drop = FALSE]
    design <- index_design(view, fields_of, sum(!is.na(directions[1, ])))
    found <- cpp_marginal_laws(design, part(sorted$values), part(sorted$order), directions,
                               part(points), are_probabilities, checked, view$threads)
    laws <- lapply(c(value = 1, cdf = 2, density = 3, unseen = 4), function(row) {
      matrix(found$table[row, ], nrow(points))
    })
    unseen <- laws$unseen[seq_len(checked), ]
    error <- summarise_draws(found$indicators, view, c(unseen)^2, indicators = TRUE,
                             batched = FALSE)$error
    c(laws, list(error = matrix(error, checked)), if (!are_probabilities) found["indicators"])
  }
  directions <- index_directions(outputs, view)
  laws <- laws_of(view, directions, orthogonal_fields)
  needy <- needy_laws(laws, view)
  if (length(needy) == 0 || !has_hyper_fields(view)) return(laws)
  second <- among_hyperparameters(view, directions[, needy, drop = FALSE])
  if (is.null(second)) return(laws)
  needy <- needy[second$within]
  with_better_laws(laws, laws_of(second$view, second$directions, full_fields, needy), needy)
}

# The outputs with a checked point that could still gain, judged as if their index were normal.
needy_laws <- function(laws, view) {
  cdf <- pmin(pmax(laws$cdf[seq_len(nrow(laws$error)), , drop = FALSE], 0), 1)
  unit <- stats::dnorm(stats::qnorm(cdf))^2
  plain <- cdf * (1 - cdf) / effective_draws(view)
  which(colSums(can_gain(laws$error^2 / unit, plain / unit, much_gain, view), na.rm = TRUE) > 0)
}

# Which `directions` lie `within` the hyperparameters, a `view` of just those, and the `directions`
# there; NULL if none does. A few variables are all taken as such.
among_hyperparameters <- function(view, directions) {
  if (nrow(directions) <= hyper_tuning$count) {
    return(list(within = TRUE, view = view, directions = directions))
  }
  along <- t(on_model_axes(view, directions))
  first <- view_hyperparameters(view)$ranked
  within <- which(colSums(abs(along[-first, , drop = FALSE])) < 1e-6 * colSums(abs(along)))
  if (length(within) == 0) return(NULL)
  marginal <- marginal_view(view)
  list(within = within, view = marginal,
       directions = transposed_times(whitened_axes(marginal)$score_map,
                                     along[first, within, drop = FALSE]))
}

# `other` has the laws of some `outputs`.
with_better_laws <- function(laws, other, outputs) {
  wins <- which(colSums(log(other$error / laws$error[, outputs]), na.rm = TRUE) < 0)
  for (part in names(laws)) {
    width <- ncol(other[[part]]) / length(outputs)
    columns <- function(picked) c(outer(seq_len(width), (picked - 1) * width, "+"))
    laws[[part]][, columns(outputs[wins])] <- other[[part]][, columns(wins)]
  }
  laws
}

# As IndexDesign in src/marginal/index_score.h, for so many `outputs`. `fields_of(dim, most)` gives
# what nested_fields() does.
index_design <- function(view, fields_of, outputs) {
  tuning <- marginal_tuning
  count <- draw_count(view$chain)
  reach <- -stats::qnorm(min(0.25, max(tuning$outer_share, tuning$least_outer / count)))
  knots <- min(tuning$most_knots, max(2, count %/% (5 * tuning$least_outer)))
  dim <- chain_dim(view$chain)
  draws <- whitened_draws(view)
  nested <- fields_of(dim, marginal_columns(view$chain, outputs))
  factors <- if (is.null(nested$fields) && can_whiten(view$chain)) {
    sums <- fold_sums(view, NULL, matrix_columns(draws$scores, view), dim)$sums
    cpp_factor_folds(sums, dim, numeric(dim), view$threads)
  }
  c(draws, list(
    factors = factors,
    segments = view$segments, n = view$chain$n, weight = view$weight, fields = nested$fields,
    sizes = c(0, nested$sizes), margin = work_tuning$margin, most_misfit = tuning$most_misfit,
    # A tail quantile's error is about twice that of the residual's mean.
    enough = (outputs > few_outputs) * effective_draws(view) * (enough_error(view) / 2)^2,
    knot_ranks = ceiling(count * stats::pnorm(seq(-reach, reach, length.out = knots)))
  ))
}

marginal_columns <- function(chain, outputs) {
  affordable <- min(sqrt(2 * field_budget(chain) / outputs),
                    draw_count(chain) / marginal_tuning$draws_per_column)
  min(max(affordable, marginal_tuning$least_columns), supported_columns(chain))
}

# Fields orthogonal to the first coordinate u, in `most` columns: constant ones and those times u;
# times u^2; the gradients of products of two coordinates; those times u. None without the third.
orthogonal_fields <- function(dim, most) {
  if (dim == 1 || (dim - 1) * (3 + dim / 2) > most) return(nested_fields(NULL, most))
  others <- seq_len(dim)[-1]
  pairs <- monomials(dim - 1, 2)[, -seq_along(others), drop = FALSE] + 1
  mixed <- which(pairs[1, ] != pairs[2, ])
  paired <- function(...) {
    new_fields(c(pairs[1, ], pairs[2, mixed]), c(pairs[2, ], pairs[1, mixed]), ...,
               column = c(seq_len(ncol(pairs)), mixed))
  }
  nested_fields(list(new_fields(rep(others, 2), rep(0:1, each = dim - 1)), new_fields(others, 1, 1),
                     paired(), paired(1)), most)
}

# Every monomial up to the third degree, along each of the other axes.
full_fields <- function(dim, most) {
  tables <- lapply(c(linear = 1, quadratic = 2, cubic = 3), function(degree) {
    fields <- all_fields(dim, degree)
    fields[fields[, "axis"] > 1, , drop = FALSE]
  })
  distinct_fields(tables, most)
}
