# The points that average over the standard normal. A posterior's tails are seldom as light, and
# what the chains miss there would go unseen. So each coordinate is a normal y stretched to
# scale * sinh(bend * y) / bend, and the points are weighted back.

# It shrinks with the dimension, so that the weights stay about as even.
new_stretch <- function(dim) list(scale = sqrt(1 + 1 / dim), bend = (dim + 3)^-0.25)

# `sets` independent sets of `each` evenly spread points, a row per point. `key` decides them.
stretched_points <- function(key, sets, each, dim) {
  by <- new_stretch(dim)
  by$scale / by$bend * sinh(stats::qnorm(cpp_halton_sets(key, sets, each, dim), sd = by$bend))
}

# The log of the standard normal density over that of such points, at any `points`.
stretch_log_weights <- function(points) {
  by <- new_stretch(ncol(points))
  inner <- points * (by$bend / by$scale)
  rowSums((asinh(inner) / by$bend)^2 - points^2 + log1p(inner^2)) / 2 + ncol(points) * log(by$scale)
}
