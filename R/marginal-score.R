# The score of an index's marginal law, from which src/marginal/law.h gets the law.
#
# The score along u, less any Stein columns of fields orthogonal to it, has the marginal score as
# its mean given u. One regression on a spline in u and such columns makes it nearly that function.

marginal_tuning <- list(
  # The spline's knots are spread evenly in normal scores. Beyond the outer ones it is straight, and
  # enough draws must lie there to show how well that does.
  most_knots = 9, draws_per_knot = 60, outer_share = 0.005, least_outer = 12,
  # Coordinates whose fields are used: the index's own, and those whose scores go most with its.
  most_coordinates = 120,
  # Each output has a regression of its own, so these are kept small.
  most_columns = 320, draws_per_column = 6,
  # Beyond this many operations in all, linear outputs share theirs; sooner in a run to a precision,
  # where more draws are the cheaper way.
  most_work = 3e10, frugal_work = 2e9,
  # Where the regression leaves more than this variance, a hub gets a far larger one.
  hubs_above = 0.02,
  # The precision of the integrals, in standard deviations of u.
  least_error = 1e-8
)

can_use_marginals <- function(view) {
  offers(view, "score") && is.null(first_doubt(view, stein_assumptions())) &&
    (!has_step_bias(view$chain) || !is.null(view_path_weights(view)))
}

# Plain data: the `index`; the `knots` and coefficients of the `spline`; the `chart` and `fields` of
# the regression, with their coefficients as `slopes` (columns x 1 x fits); and the combination of
# the chart's picked scores that runs `along` u. `u` is sorted.
fit_marginal_score <- function(view, index, u) {
  fit <- function(design) {
    score <- c(design, list(index = index[c("direction", "origin")], knots = marginal_knots(u)))
    spline <- seq_along(score$knots)
    sizes <- length(spline) + c(0, design$sizes)
    sums <- fold_sums(view, NULL, join_columns(marginal_columns(score, view)), max(sizes) + 1)$sums
    found <- cpp_nested_fits(sums, sizes, auto_tuning$basis$margin, view$threads)
    overall <- ncol(found$fits)
    slopes <- found$fits[-spline, if (view$cross) -overall else overall, drop = FALSE]
    c(score, list(spline = found$fits[spline, overall], error = found$error,
                  slopes = array(slopes, c(nrow(slopes), 1, ncol(slopes)))))
  }
  turned <- fit(turned_design(view, index))
  left <- turned$error / draw_count(view$chain)
  design <- if (left > marginal_tuning$hubs_above) hub_design(view, index)
  if (is.null(design)) return(turned)
  around_hubs <- fit(design)
  if (around_hubs$error < turned$error) around_hubs else turned
}

turned_design <- function(view, index) {
  chart <- index_chart(view, index)
  rungs <- orthogonal_fields(length(chart$picked), most_marginal_columns(view))
  list(chart = chart, along = chart$score_map[, 1], sizes = cumsum(vapply(rungs, count_fields, 0)),
       fields = if (length(rungs) > 0) join_fields(rungs))
}

# For an index that is itself a hub, the fields around hubs along every other axis. Else NULL.
hub_design <- function(view, index) {
  if (!has_hubs(view)) return(NULL)
  chart <- model_chart(view)
  dense <- is.matrix(chart$map)
  in_chart <- if (dense) drop(index$direction %*% chart$score_map) else index$direction / chart$map
  axis <- which.max(abs(in_chart))
  hubs <- view_hubs(view)
  first <- c(hubs$scales[1:2], utils::head(hubs$hubs, auto_tuning$fields$first_hubs))
  if (!axis %in% first || sum(abs(in_chart[-axis])) > 1e-7 * abs(in_chart[axis])) return(NULL)
  ladder <- hub_ladder(hubs, most_fields(view, 1), without = axis)
  if (length(ladder$sizes) == 0) return(NULL)
  along <- if (dense) chart$score_map[, axis] else chart$score_map * (chart$picked == axis)
  c(ladder, list(chart = chart, along = along / in_chart[axis]))
}

most_marginal_columns <- function(view) {
  min(marginal_tuning$most_columns, draw_count(view$chain) / marginal_tuning$draws_per_column)
}

marginal_knots <- function(u) {
  tuning <- marginal_tuning
  count <- length(u)
  reach <- -stats::qnorm(min(0.25, max(tuning$outer_share, tuning$least_outer / count)))
  number <- min(tuning$most_knots, max(2, count %/% tuning$draws_per_knot))
  knots <- u[ceiling(count * stats::pnorm(seq(-reach, reach, length.out = number)))]
  knots <- knots[c(TRUE, diff(knots) > 0.01)]
  if (length(knots) >= 2) knots else c(-1, 1)
}

# Whitened coordinates, turned so that the first is u itself.
index_chart <- function(view, index) {
  picked <- related_coordinates(view, index$direction)
  root <- made_once(view$made, paste(c("root", picked), collapse = " "), {
    correlation <- draw_correlation(view, picked)
    spread <- pmax(state_moments(view)[2, picked], .Machine$double.xmin)
    list(whiten = symmetric_power(correlation, -0.5) / spread,
         colour = symmetric_power(correlation, 0.5) * spread)
  })
  along <- drop(crossprod(root$colour, index$direction[picked]))
  turn <- qr.Q(qr(along), complete = TRUE)
  stretch <- rep(c(sum(turn[, 1] * along), rep(1, length(along) - 1)), each = length(along))
  list(picked = picked, centre = state_moments(view)[1, picked],
       map = root$whiten %*% (turn * stretch), score_map = root$colour %*% (turn / stretch))
}

related_coordinates <- function(view, direction) {
  own <- which(direction != 0)
  most <- max(length(own), min(marginal_tuning$most_coordinates, most_marginal_columns(view) / 2))
  if (length(direction) <= most) return(seq_along(direction))
  scores <- made_once(view$made, "some_scores", {
    rows <- evenly(draw_count(view$chain), 2000)
    t(standardise(record_rows(view$chain, "score", rows), view$threads))
  })
  likeness <- abs(cpp_product(scores, crossprod(scores[own, , drop = FALSE], direction[own])))
  sort(order(replace(likeness, own, Inf), decreasing = TRUE)[seq_len(most)])
}

# Rungs of fields orthogonal to the first coordinate u, as many as fit in `most` columns: constant
# ones, times u, times u^2; then the gradients of products of two coordinates, and those times u.
orthogonal_fields <- function(dim, most) {
  others <- seq_len(dim)[-1]
  if (dim == 1) return(list())
  rungs <- list(new_fields(others), new_fields(others, 1), new_fields(others, 1, 1))
  if (dim * (dim - 1) / 2 <= most) {
    pairs <- monomials(dim - 1, 2)[, -seq_along(others), drop = FALSE] + 1
    mixed <- which(pairs[1, ] != pairs[2, ])
    paired <- function(...) {
      new_fields(c(pairs[1, ], pairs[2, mixed]), c(pairs[2, ], pairs[1, mixed]), ...,
                 column = c(seq_len(ncol(pairs)), mixed))
    }
    rungs <- c(rungs, list(paired(), paired(1)))
  }
  rungs[cumsum(vapply(rungs, count_fields, 0)) <= most]
}

# The `spline` basis, the Stein columns of the `fields`, and the score `along` u.
marginal_columns <- function(score, view) {
  chart <- score$chart
  along <- cpp_mapped_columns(field_columns(view$chain, "score", chart$picked), matrix(score$along),
                              0)
  list(spline = cpp_spline_columns(index_columns(score$index, view), score$knots),
       fields = if (!is.null(score$fields)) stein_field_columns(score$fields, chart, view),
       along = along)
}

# A handle on the law of u, from the view's draws in their rising `order`.
marginal_law <- function(score, view, order) {
  fits <- dim(score$slopes)[3]
  # Columns: u, which is the spline's second column, and the residual.
  coefficients <- array(0, c(length(score$knots) + nrow(score$slopes) + 1, 2, fits))
  coefficients[2, 1, ] <- 1
  coefficients[, 2, ] <- rbind(matrix(-score$spline, length(score$knots), fits),
                               matrix(-score$slopes, ncol = fits), 1)
  draws <- combine_columns(join_columns(marginal_columns(score, view)), coefficients, view)
  # A chain that reaches a tail in only a few excursions has seen little of it.
  effective <- draw_count(view$chain) / max(1, slowest_time(view) * slowness(view))
  cpp_marginal_law(draws, view$weight, effective, order, score$knots, score$spline)
}

# For thresholds on u: the corrected `indicators`, their `mean`, the `density` there, and the
# standard `error` of the mean, of which `inflation` and `unseen` are not in the indicators.
law_probabilities <- function(law, thresholds, view) {
  at <- cpp_law_at(law, thresholds)
  indicators <- cpp_law_indicators(law, thresholds, draw_count(view$chain), view$threads)
  found <- summarise_series(indicators, view$chain$chains, view$weight, view$threads)
  inflation <- tail_inflation(found$batch_sums, found$batch_weight, view, marginal_share(view))
  unseen <- at[, 3]^2 + (at[, 2] * marginal_tuning$least_error)^2
  list(indicators = indicators, mean = at[, 1], density = at[, 2], inflation = inflation,
       unseen = unseen, error = sqrt(found$error^2 * inflation + unseen))
}

# The `index` and `law` of one output, and the `ends` of u's draws; NULL if it has no index.
output_law <- function(view, sorted) {
  index <- find_index(view, sorted)
  if (is.null(index)) return(NULL)
  target <- toward_target(view)
  u <- gather_all(index_columns(index, view), view)[sorted$order]
  score <- fit_marginal_score(target, index, u)
  list(index = index, score = score, law = marginal_law(score, target, sorted$order),
       ends = range(u))
}
