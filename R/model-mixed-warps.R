# Where the data cannot rule out an sd of zero, its posterior has a shelf there, which chains cross
# slowly. So each parameter of the covariances, and any shape, is warped to make its profile of the
# evidence lower bound standard normal; see src/model/warp.h.

warp_tuning <- list(
  # The normal scores of the control points. Beyond them lies less than one draw in 10,000.
  scores = seq(-3.75, 3.75, by = 0.75),
  # A profile is taken as normal if its fall at so many sds is within this factor of a normal's.
  reach = 3, normal = 1.25,
  # Else it is followed until it has fallen so far. The strides grow from so many sds up to the
  # longest, which is in sds of the prior.
  depth = 11, first_stride = 0.8, growth = 1.2, longest_stride = 0.5, most_strides = 40
)

straight_warps <- function(count) {
  list(points = matrix(warp_tuning$scores, length(warp_tuning$scores), count),
       spacing = diff(warp_tuning$scores[1:2]))
}

# `model` has straight ones, and is whitened at its peak.
with_warps <- function(model, signs) {
  bound <- cpp_mixed_bound(model, signs)
  whitening <- model$whitening
  before <- ncol(model$design)
  for (i in seq_len(ncol(model$warps$points))) {
    own <- before + i
    sd <- sqrt(sum(whitening$scale[own, ]^2))
    quantiles <- profile_quantiles(bound, whitening$scale[own, ] / sd, sd)
    if (is.null(quantiles)) next
    model$warps$points[, i] <- whitening$centre[own] + sd * quantiles
    model$whitening$centre[own] <- 0
    model$whitening$scale[own, ] <- whitening$scale[own, ] / sd
  }
  model
}

# Those of the profile `along` a unit vector, at the scores of the control points. NULL if it is
# normal already. A unit is `sd` sds of the prior.
profile_quantiles <- function(bound, along, sd) {
  tuning <- warp_tuning
  heights <- cpp_evaluate(bound, outer(along, c(0, -1, 1) * tuning$reach), FALSE)$log_density
  falls <- (heights[1] - heights[-1]) / (tuning$reach^2 / 2)
  if (isTRUE(all(falls < tuning$normal & falls > 1 / tuning$normal))) return(NULL)
  sides <- lapply(c(-1, 1), function(sign) profile_side(bound, sign * along, sd, heights[1]))
  if (any(vapply(sides, is.null, TRUE))) return(NULL)
  known <- rbind(sides[[1]] * rep(c(-1, 1), each = nrow(sides[[1]])), 0, sides[[2]])
  fine <- stats::approx(sort(known[, 1]), n = 20 * nrow(known))$y
  density <- exp(pmin(stats::splinefun(known, method = "natural")(fine), max(known[, 2])))
  shares <- cumsum(c(0, diff(fine) * (density[-1] + density[-length(fine)])))
  stats::approx(shares / max(shares), fine, stats::pnorm(tuning$scores), ties = "ordered")$y
}

# A row for each point: its distance, and its height over `top`. The other coordinates go on as they
# were going, and then climb a little. NULL if there is no density at the first point.
profile_side <- function(bound, along, sd, top) {
  tuning <- warp_tuning
  dim <- length(along)
  across <- diag(dim) - tcrossprod(along)
  point <- numeric(dim)
  heading <- along
  found <- NULL
  for (count in seq_len(tuning$most_strides)) {
    stride <- min(tuning$first_stride * tuning$growth^(count - 1), tuning$longest_stride / sd)
    plane <- list(centre = point + stride * heading, scale = across)
    peak <- climb(cpp_working_target(bound, rep(-Inf, dim), rep(Inf, dim), plane, FALSE), dim, 3)
    height <- -peak$value - top
    if (height < -1e100) break
    heading <- (drop(from_working(plane, peak$par)) - point) / stride
    point <- point + stride * heading
    # A cliff would make the spline through these ring.
    found <- rbind(found, c(sum(point * along), max(height, -2 * tuning$depth)))
    if (height < -tuning$depth) break
  }
  found
}
