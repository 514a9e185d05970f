# The coordinates of a hierarchical posterior; see src/control/chart.h. Any chart gives valid Stein
# terms, and a good one lets polynomials follow a funnel.

# The model's `axes`, hyperparameters first, with the members of Chart. The other variables are in
# the order `others`.
view_chart <- function(view) made_once(view$made, "chart", fit_chart(view))

fit_chart <- function(view) {
  first <- view_hyperparameters(view)$ranked
  others <- seq_len(chain_dim(view$chain))[-first]
  parts <- scaled_draws(view)
  bend <- vapply(first, function(k) symmetric_bend(parts$points[, k]), 0)
  scale <- parts$points[, first[1]]
  # A score's mean square is its variable's precision given the rest.
  precisions <- log(parts$scores[, others, drop = FALSE]^2 + 1e-4)
  both <- cbind(scale, cpp_bend(scale, bend[1]))
  explained <- rowSums(mean_products(standardise(both, 1), standardise(precisions, 1), 1)^2)
  # In a centred model the long tail is the neck, and there the precisions go on rising.
  if (explained[1] > explained[2] + hyper_tuning$least_strength) bend[1] <- 0
  scale <- cpp_bend(scale, bend[1])
  slopes <- mean_products(cbind(scale - mean(scale)), precisions, 1) / stats::var(scale)
  stretch <- -drop(slopes) / 2
  list(axes = model_axes(view, c(first, others)), others = others, bend = bend, stretch = stretch,
       origin = funnel_origins(parts$points[, others, drop = FALSE], outer(scale, stretch)))
}

# The bend that leaves some standardised values no skew.
symmetric_bend <- function(values) {
  skew <- function(bend) {
    centred <- cpp_bend(values, bend)
    centred <- centred - mean(centred)
    square <- centred * centred
    mean(square * centred)^2 / mean(square)^3
  }
  stats::optimize(skew, c(-1, 1), tol = 0.02)$minimum
}

# The point that each column of x narrows to: the c that leaves (x - c) / width least spread. Where
# the width hardly changes any point serves, and a small ridge picks the mean.
funnel_origins <- function(x, log_width) {
  # As kMostStretch, in src/control/chart.cpp.
  most_stretch <- 5
  inverse <- exp(-pmin(pmax(log_width, -most_stretch), most_stretch))
  centred <- inverse - rep(colMeans(inverse), each = nrow(x))
  colMeans(centred * inverse * x) / (colMeans(centred * centred) + 1e-3)
}

chart_columns <- function(chart, view) {
  cpp_chart_columns(join_columns(axes_columns(chart$axes, view)), chart)
}
