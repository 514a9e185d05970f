# Predictions from marginal scores, for thousands of rows. A linear predictor is level + a'z in
# whitened coordinates z. The default control gives the mean of z once; src/predict does the rest.

predict_tuning <- list(
  # Each row has a regression of its own, on this many draws and columns.
  draws = 4000, most_columns = 50, draws_per_column = 10,
  # For the tail inflation, in all chains together.
  batches = 200,
  # The sd of a mean response over its mean, above which neither can be trusted.
  most_variation = 3,
  # Numbers that a group of rows may take, and the rows above which vr_summary() takes long.
  most_numbers = 2e6, slow_rows = 200
)

# A predictor, as in predict.R. NULL where vr_summary() would not use marginal scores.
marginal_predictor <- function(chain, link) {
  view <- new_view(check_length(chain, "object"), default_threads())
  if (!offers(view, "moves") || !can_use_marginals(view)) return(NULL)
  chart <- whitened_chart(view)
  means <- whitened_means(view, chart)
  if (is.null(means)) return(NULL)
  chart$centre <- chart$centre + drop(scale_times(chart$score_map, means$estimate))
  draws <- thinned_draws(view, chart)
  # The variables are centre + scale z.
  centre <- drop(from_working(chain$whitening, chart$centre))
  scale <- scale_compose(chain$whitening$scale %||% rep(1, length(centre)), chart$score_map)

  predict <- function(design, offset) {
    rows <- rbind(t(design), matrix(0, length(centre) - ncol(design), nrow(design)))
    level <- colSums(rows * centre) + offset
    directions <- transposed_times(scale, rows)
    variance <- colSums(directions * transposed_times(means$covariance, directions)) +
      (8 * .Machine$double.eps * colSums(abs(rows * centre)))^2
    found <- cpp_predict(draws, level, directions, link, prediction_probs, draws$batches,
                         view$threads)
    table <- t(found$table)
    colnames(table) <- c("mean", "error", "slope", "sd", "low", "high")
    spread <- table[, c("sd", "low", "high"), drop = FALSE]
    if (link == "identity") return(cbind(level, sqrt(variance), spread))
    inflation <- tail_inflation(found$batch_sums, draws$batch_weight, view)
    mcse <- hypotenuse(table[, "error"] * sqrt(inflation), table[, "slope"] * sqrt(variance))
    cbind(table[, "mean"], mcse, spread)
  }
  width <- 10 * max(length(centre), length(draws$batch_weight))
  list(predict = predict, rows = ceiling(predict_tuning$most_numbers / width))
}

# Without underflow, for a probability of 1e-200.
hypotenuse <- function(a, b) Mod(complex(real = a, imaginary = b))

# A chart, as in terms-fields.R, in which the draws and their scores have the same covariance. On a
# Gaussian the score is then exactly -z, however few the draws, and leaves the regressions nothing
# to do. With too few draws for a covariance, the coordinates are only scaled.
whitened_chart <- function(view) {
  moments <- state_moments(view)
  spread <- state_spread(view)
  if (!can_whiten(view$chain)) {
    return(list(centre = moments[1, ], map = 1 / spread, score_map = spread))
  }
  correlation <- draw_correlation(view)
  score_map <- symmetric_power(correlation, 0.5) * spread
  scores <- cpp_mapped_columns(field_columns(view$chain, "score"), score_map, 0 * spread)
  found <- fold_sums(view, NULL, join_columns(ones(), scores), length(spread) + 1, weight = NULL)
  covariance <- centred_sums(rowSums(found$sums, dims = 2))$gram / draw_count(view$chain)
  map <- symmetric_power(correlation, -0.5) / spread
  list(centre = moments[1, ], map = cpp_product(map, symmetric_power(covariance, 0.25)),
       score_map = cpp_product(score_map, symmetric_power(covariance, -0.25)))
}

# The `estimate` of the chart's coordinates, and the `covariance` of its errors. Those of the
# coefficients would not do: where they are nearly collinear, their errors need not cancel. NULL if
# the estimate raises a doubt.
whitened_means <- function(view, chart) {
  model <- view$chain$model
  outputs <- new_outputs(NULL, derive = function(draws) {
    state <- to_working(view$chain$whitening, t(unconstrain(draws, model$lower, model$upper)))
    `colnames<-`(t(transposed_times(chart$map, state - chart$centre)), model$names)
  })
  control <- cv_auto()
  found <- estimate_means(view, outputs, function(outputs) control$stages)
  if (!can_use_marginals(found$view)) return(NULL)
  warn_of_findings(found)
  fit <- new_fit(found, control, seconds = NULL)
  list(estimate = fit$table$estimate,
       covariance = if (model$dim <= most_dense_dim) unname(vcov(fit)) else fit$table$mcse^2)
}

# As WhitenedDraws in src/predict/index_score.h, weighted toward the target, with their batches.
thinned_draws <- function(view, chart) {
  chain <- view$chain
  times <- evenly(chain$n, max(10, ceiling(predict_tuning$draws / chain$chains)))
  rows <- rows_at(times, chain$n, chain$chains)
  layout <- list(n = length(times), chains = chain$chains)
  segments <- fold_segments(layout)
  weight <- toward_target(view)$weight[rows]
  batches <- min(layout$n, ceiling(predict_tuning$batches / chain$chains))
  ends <- rows_at(floor(layout$n * seq_len(batches) / batches), layout$n, chain$chains)
  most <- min(predict_tuning$most_columns, length(rows) / predict_tuning$draws_per_column)
  rungs <- orthogonal_fields(chain_dim(chain), most)
  c(layout, list(
    points = t(transposed_times(chart$map, t(record_rows(chain, "state", rows)) - chart$centre)),
    scores = t(transposed_times(chart$score_map, t(record_rows(chain, "score", rows)))),
    segments = segments, folds = max(segments[, "fold"]), weight = weight,
    effective = min(length(rows), draw_count(chain) / slowest_time(view)),
    knot_ranks = pmax(marginal_knots(seq_along(rows)), 1),
    fields = if (length(rungs) > 0) join_fields(rungs),
    rungs = cumsum(c(0, vapply(rungs, count_fields, 0))), margin = auto_tuning$basis$margin,
    batches = batches, batch_weight = diff(c(0, cumsum(weight %||% rep(1, length(rows)))[ends]))
  ))
}
