# The weights of draws: whether a few dominate, and those that take ULA to its target.

effective_size <- function(weights) sum(weights)^2 / sum(weights^2)

weights_dominate <- function(weights) {
  count <- length(weights)
  isTRUE(effective_size(weights) < min(100, count / 20) ||
           max(weights) > sum(weights) * max(0.05, 20 / count))
}

warn_if_weights_dominate <- function(weights) {
  if (weights_dominate(weights)) {
    warn("weights", "A few weights dominate: %s draws count for about %.0f, so the standard error
          cannot be trusted. Use a proposal closer to the target, with wider tails.",
         counted(length(weights)), effective_size(weights))
  }
}

# With mean one; NULL if they are too uneven to trust. The window lets the slowest coordinate relax,
# and grows with the precision of the run, `draws`. If it must shrink, Stein terms still cover the
# slow coordinates.
path_weights <- function(chain, threads, draws = draw_count(chain)) {
  if (!has_step_bias(chain) || !offers(chain, c("density", "gaussian"))) return(NULL)
  tuning <- auto_tuning$path_weights
  variance <- max(cpp_moments(chain$record$state, NULL, threads)[2, ])^2
  relaxations <- max(tuning$least_relaxations, log(draws) / tuning$log_draws_per_relaxation)
  window <- min(relaxations * variance / mean(chain$step), chain$n * tuning$most_window_share)
  for (shrink in tuning$window_divisors) {
    weight <- cpp_path_weights(chain$record, chain$step, chain$n, chain$chains,
                               ceiling(window / shrink), threads)
    if (isTRUE(cpp_moments(weight, NULL, 1)[2]^2 < tuning$most_variance)) return(weight)
  }
  NULL
}
