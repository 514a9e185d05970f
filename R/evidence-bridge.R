# Bridge sampling. With q a density, c a number and r = p / (c q), for any function h,
#   integral of p = c * (mean of h r under q) / (mean of h under p).
# Here q is a fitted Gaussian, and p is averaged with its mirror image about q's centre, which keeps
# its integral and takes away its skew. And h = 1 / (1 - s + s r), where s(x) is the posterior
# draws' share of all the effective points near x. So both integrands are bounded, both are 1 where
# r is, and the Gaussian's points answer for the tails, where chains seldom go.

evidence_tuning <- list(
  # A part of each chain fits the Gaussian and is not averaged: a Gaussian lies closer to its own
  # draws than to the target, which would bias the evidence.
  fitting_share = 1 / 5, least_draws = c(each = 20, all = 100),
  # The Gaussian gets a point per draw, within limits. They come in independent sets, whose spread
  # gives their error: larger sets are more even, but fewer would tell that error too roughly.
  least_points = 2000, most_numbers = 2e7, sets = 32,
  # With this much of the Gaussian outside the support, the density has an edge. Less is overflow.
  least_outside = 1e-8,
  # With a relative error above this on either side, the bridge rests on too few points.
  most_error = 0.1,
  # The share of the mass that may seem to lie where no draw went: this, and so many draws' worth.
  most_missed = c(share = 0.05, draws = 200),
  # The relative error of a log density, with the changes of scale that lead to it.
  rounding = 1e-13
)

# The `log_evidence`, its `mcse`, the `overlap`, and the terms `chosen` for the posterior's mean.
bridge_evidence <- function(chain, threads) {
  constant <- known_constant(chain$model)
  whole <- new_view(chain, threads)
  parts <- bridge_parts(chain)
  found <- lapply(parts, function(fitted) bridge_integral(whole, fitted))
  part <- function(name) vapply(found, `[[`, 0, name)
  log_integral <- mean(part("log_integral"))
  rounding <- evidence_tuning$rounding * (chain_dim(chain) + abs(log_integral) + abs(constant))
  list(log_evidence = constant + log_integral,
       mcse = sqrt(mean(part("variance")) / length(parts) + rounding^2),
       overlap = mean(part("overlap")), chosen = found[[1]]$chosen)
}

# The times that fit the Gaussian, for each bridge. One that is fitted to n draws diverges from the
# best by about d (d + 3) / (4 n). Where a fifth of the draws leave that above a quarter, each half
# fits the Gaussian for the other.
bridge_parts <- function(chain) {
  share <- evidence_tuning$fitting_share
  dim <- chain_dim(chain)
  times <- seq_len(chain$n)
  if (dim * (dim + 3) <= share * draw_count(chain)) return(list(seq_len(ceiling(share * chain$n))))
  split(times, times > chain$n / 2)
}

# One bridge, over the draws at all times but the `fitted` ones.
bridge_integral <- function(whole, fitted) {
  chain <- whole$chain
  violation <- violation_of_bridge(whole)
  # Scores say nothing of a jump or an edge.
  use_score <- offers(chain, "score") && is.null(view_violation(whole, "vanishing_edges"))
  view <- view_at(whole, setdiff(seq_len(chain$n), fitted))
  bridge <- new_bridge(view, bridge_gaussian(whole, fitted, use_score))
  draws <- posterior_side(bridge, view)
  points <- gaussian_side(bridge, view$chain)
  violation <- violation %||% violation_of_support(points)

  level <- balancing_level(draws, points)
  above <- gaussian_mean(points, level)
  below <- posterior_mean(draws, level, view, if (is.null(violation)) above$error else Inf)
  log_integral <- level + above$log_mean - below$log_mean
  warn_of_bridge(violation, rests_on_few(above) || rests_on_few(below),
                 misses_mass(draws, points, log_integral, bridge$effective_draws))
  list(log_integral = log_integral, variance = above$error^2 + below$error^2,
       overlap = exp(log_mean_exp(pmin(points$averaged - log_integral, 0), points$weight)),
       chosen = below$chosen)
}

# The `target` in the coordinates that make the Gaussian standard; the `log_volume` by which that
# change and the Gaussian's constant shift log(p / q); the Gaussian's points in `each` set; and
# the `effective_draws` that they stand beside.
new_bridge <- function(view, gaussian) {
  tuning <- evidence_tuning
  chain <- view$chain
  dim <- chain_dim(chain)
  whitening <- compose_whitenings(chain$whitening, gaussian)
  count <- max(tuning$least_points, min(view$run_draws, tuning$most_numbers / dim))
  independent <- if (is.null(view$weight)) draw_count(chain) else effective_size(view$weight)
  list(gaussian = gaussian, target = working_target(chain$model, whitening), threads = view$threads,
       log_volume = scale_log_det(whitening$scale) + dim / 2 * log(2 * pi),
       each = ceiling(count / tuning$sets), effective_draws = independent / slowest_time(view))
}

# The log c at which the two means are equal. Any c gives the right answer, so a rough one serves.
balancing_level <- function(draws, points) {
  if (all(points$averaged == -Inf)) {
    fail("no_evidence", "The density is zero wherever a Gaussian fitted to the draws falls. Give the
          model its bounds `lower` and `upper`, and no variable that the others fix.")
  }
  draws <- thinned_side(draws)
  points <- thinned_side(points)
  imbalance <- function(level) {
    log_mean_exp(log_gaussian_integrand(points, level), points$weight) + points$log_share -
      log_mean_exp(log_posterior_integrand(draws, level), draws$weight)
  }
  # Where the target is the Gaussian itself, this is exact, and a search would spoil it.
  guess <- stats::median(draws$averaged)
  if (abs(imbalance(guess)) < 1e-4) return(guess)
  stats::uniroot(imbalance, guess + c(-0.1, 0.1), extendInt = "downX", tol = 1e-4)$root
}

# Some of the points that count, with the `log_share` of the weight that such points have.
thinned_side <- function(side) {
  live <- which(side$weight > 0 & side$averaged > -Inf)
  rows <- live[evenly(length(live), evidence_tuning$least_points)]
  c(lapply(side, `[`, rows), log_share = log(sum(side$weight[live]) / sum(side$weight)))
}
