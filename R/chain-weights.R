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

path_tuning <- list(
  # What is left of the bias falls exponentially with the window, and must stay below an error that
  # falls with the draws. So the window gains a relaxation time as their log grows by this.
  log_draws_per_relaxation = 2.5,
  # Weights of more variance than this rest on too few draws.
  most_variance = 2
)

# See src/summary/ula_path.cpp. With mean one; NULL if they are too uneven to trust. The window lets
# the slowest coordinate relax, and grows with the precision of the run, `draws`. If it must shrink,
# Stein terms still cover the slow coordinates.
path_weights <- function(chain, threads, draws = draw_count(chain)) {
  if (!has_step_bias(chain) || !offers(chain, c("density", "gaussian"))) return(NULL)
  variance <- max(cpp_moments(chain$record$state, NULL, threads)[2, ])^2
  relaxations <- log(draws) / path_tuning$log_draws_per_relaxation
  # Draws near a chain's start have shorter windows, and must be few.
  longest <- min(relaxations * variance / mean(chain$step), chain$n / 4)
  for (window in ceiling(longest / 3^(0:2))) {
    weight <- cpp_path_weights(chain$record, chain$step, chain$n, chain$chains, window, threads)
    if (isTRUE(cpp_moments(weight, NULL, 1)[2]^2 < path_tuning$most_variance)) return(weight)
  }
  NULL
}
