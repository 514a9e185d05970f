# When a warm-up may end early.

# Whether the chains have moved, and met the scores and the log densities of a standard normal. Then
# they also began at stationarity, or have come to it.
fits_standard_normal <- function(chain) {
  tuning <- warmup_tuning$early
  record <- chain$record
  dim <- chain_dim(chain)
  ends <- colSums(chain$ends$positions^2)
  moved <- colSums(matrix(record$accepted, chain_stride(chain)))
  normal_misfit(chain) < tuning$most_misfit &&
    min(moved) >= tuning$least_moved * chain$n &&
    all(abs(stats::pchisq(ends, dim) - 0.5) < 0.5 - negligible)
}

normal_misfit <- function(chain) mean((chain$record$score + chain$record$state)^2)

# MALA's own error grows with the dimension, and that of a Crank-Nicolson proposal with the misfit.
# Where the first is small, MALA's wider noise serves the tails better.
suits_crank_nicolson <- function(sampler, pilot) {
  sampler$name == "mala" && !is.null(pilot$whitening) &&
    normal_misfit(pilot$chain) < warmup_tuning$early$misfit_per_dim * pilot$model$dim
}

# Whether a window left the step, and typically the scale, nearly as they were.
has_settled <- function(before, after) {
  changes <- abs(log(after$step / before$step)) / 2
  if (!is.null(after$whitening)) {
    ratio <- scale_compose(scale_inverse(before$whitening$scale), after$whitening$scale)
    changes[2] <- sqrt(mean(log(if (is.matrix(ratio)) svd(ratio, 0, 0)$d else ratio)^2))
  }
  max(changes) < warmup_tuning$early$settled_change
}
