# The checks of a sampler's moves.

warn_of_sampling <- function(chain) {
  if (!is.null(chain$model$tape_at)) {
    inform_of_tape_misses(chain$model, some_user_draws(chain, tape_tuning$draws))
  }
  if (offers(chain, "acceptance")) {
    warn_if_stuck(chain)
    if (leaves_support(chain)) warn("support", "%s", support_violation(chain)$words)
  } else if (offers(chain, c("score", "gaussian"))) {
    warn_if_oscillating(chain)
  }
}

warn_if_oscillating <- function(chain) {
  stiff <- stiffness(chain$record, chain$step, chain$n, chain$chains)$typical
  if (isTRUE(stiff > 3)) {
    warn("step_too_large", "The step %.3g is too large: ULA oscillates, and its draws are far
          from the target. Try `step = %.2g` or `step = NULL`.",
         max(chain$step), max(chain$step) / stiff / 2)
  }
}

warn_if_stuck <- function(chain) {
  stride <- chain_stride(chain)
  # No wait runs on from one chain into the next.
  stops <- c(0, which(replace(chain$record$accepted, stride * seq_len(chain$chains), 1) == 1))
  waits <- diff(stops)
  if (max(waits) > max(100, min(chain$n / 25, 1000))) {
    warn("stuck", "Chain %d stuck at one point for %s moves. Use a smaller `step`, or another
                   parametrisation.",
         stops[which.max(waits)] %/% stride + 1, counted(max(waits) - 1))
  }
}

# Proposals with no density mean that the support has an edge which the model does not declare.
leaves_support <- function(chain) {
  offers(chain, "acceptance") && min(chain$record$log_ratio) == -Inf
}

support_violation <- function(chain) {
  new_violation("vanishing_edges", "support", "The log density was not finite at %s: the support
                has an edge, where Stein terms are wrong. Give the model its bounds `lower` and
                `upper`.", plural(sum(chain$record$log_ratio == -Inf), "proposal"))
}
