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
# The first `checked` points of each also get their corrected `indicators`, and the whole `error`.
marginal_laws <- function(view, outputs, points, are_probabilities, checked = nrow(points)) {
  sorted <- sorted_outputs(outputs, view)
  directions <- index_directions(outputs, view)
  laws_of <- function(design, directions, columns = NULL) {
    part <- function(x) if (is.null(columns)) x else x[, columns, drop = FALSE]
    found <- cpp_marginal_laws(design, part(sorted$values), part(sorted$order), directions,
                               part(points), are_probabilities, checked, view$threads)
    laws <- lapply(c(value = 1, cdf = 2, density = 3, unseen = 4), function(row) {
      matrix(found$table[row, ], nrow(points))
    })
    unseen <- laws$unseen[seq_len(checked), ]
    error <- summarise_draws(found$indicators, view, c(unseen)^2, indicators = TRUE)$error
    c(laws, list(indicators = found$indicators, error = matrix(error, checked)))
  }
  fields <- orthogonal_fields(view, sum(!is.na(directions[1, ])))
  laws <- laws_of(index_design(view, whitened_draws(view), fields), directions)
  cdf <- laws$cdf[seq_len(checked), , drop = FALSE]
  gain <- cdf * (1 - cdf) / effective_draws(view) / laws$error^2
  for (output in which(colSums(gain < much_gain, na.rm = TRUE) > 0)) {
    axis <- hyper_axis(view, directions[, output])
    if (is.null(axis)) next
    design <- index_design(view, gather_axes(model_axes(view), view), fields_beside(view, axis))
    other <- laws_of(design, cbind(as.numeric(seq_len(nrow(directions)) == axis)), output)
    if (isTRUE(sum(log(other$error / laws$error[, output]), na.rm = TRUE) < 0)) {
      for (part in names(laws)) {
        width <- ncol(other[[part]])
        laws[[part]][, (output - 1) * width + seq_len(width)] <- other[[part]]
      }
    }
  }
  laws
}

gather_axes <- function(axes, view) lapply(axes_columns(axes, view), gather_all, view)

whitened_draws <- function(view) {
  made_once(view$made, "whitened_draws", gather_axes(whitened_axes(view), view))
}

# As IndexDesign in src/marginal/index_score.h. `draws` has the points and scores, and `nested` is
# from nested_fields().
index_design <- function(view, draws, nested) {
  tuning <- marginal_tuning
  count <- draw_count(view$chain)
  reach <- -stats::qnorm(min(0.25, max(tuning$outer_share, tuning$least_outer / count)))
  knots <- min(tuning$most_knots, max(2, count %/% (5 * tuning$least_outer)))
  c(draws, list(
    segments = view$segments, n = view$chain$n, weight = view$weight, fields = nested$fields,
    sizes = c(0, nested$sizes), margin = work_tuning$margin, most_misfit = tuning$most_misfit,
    knot_ranks = ceiling(count * stats::pnorm(seq(-reach, reach, length.out = knots)))
  ))
}

marginal_columns <- function(chain, outputs) {
  affordable <- min(sqrt(2 * field_budget(chain) / outputs),
                    draw_count(chain) / marginal_tuning$draws_per_column)
  min(max(affordable, marginal_tuning$least_columns), supported_columns(chain))
}

# Fields orthogonal to the first coordinate u, as many as each of some `outputs` can afford:
# constant ones and those times u; times u^2; the gradients of products of two coordinates; those
# times u.
orthogonal_fields <- function(view, outputs) {
  most <- marginal_columns(view$chain, outputs)
  dim <- chain_dim(view$chain)
  others <- seq_len(dim)[-1]
  tables <- list(new_fields(rep(others, 2), rep(0:1, each = dim - 1)), new_fields(others, 1, 1))
  if (dim > 1 && dim * (dim - 1) / 2 <= most) {
    pairs <- monomials(dim - 1, 2)[, -seq_along(others), drop = FALSE] + 1
    mixed <- which(pairs[1, ] != pairs[2, ])
    paired <- function(...) {
      new_fields(c(pairs[1, ], pairs[2, mixed]), c(pairs[2, ], pairs[1, mixed]), ...,
                 column = c(seq_len(ncol(pairs)), mixed))
    }
    tables <- c(tables, list(paired(), paired(1)))
  }
  nested_fields(if (dim > 1) tables, most)
}

# The model's axis that a direction lies along, if that is a hyperparameter's; else NULL.
hyper_axis <- function(view, direction) {
  along <- abs(on_model_axes(view, direction))
  axis <- which.max(along)
  if (sum(along[-axis]) > 1e-6 * along[axis] || !has_hyper_fields(view)) return(NULL)
  hyper <- view_hyperparameters(view)
  if (axis %in% c(hyper$scales[1:2], utils::head(hyper$ranked, hyper_tuning$count))) axis
}

# The fields around hyperparameters along every other axis, with `axis` and the first exchanged.
fields_beside <- function(view, axis) {
  nested <- hyper_fields(view_hyperparameters(view), most_fields(view, 1), without = axis)
  exchanged <- replace(0:chain_dim(view$chain), c(1, axis) + 1, c(axis, 1))
  nested$fields[, -1] <- exchanged[nested$fields[, -1] + 1]
  nested
}
