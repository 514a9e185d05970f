# The weights under which ULA's draws follow the target; see src/summary/ula_path.cpp.

# NULL where there are no usable ones. A sampler that had to check them has left them in the chain.
view_path_weights <- function(view) {
  made_once(view$made, "path_weights",
            view$chain$path_weights %||% path_weights(view$chain, view$threads, view$run_draws))
}

# The view whose weighted draws follow the target, as nearly as can be had.
toward_target <- function(view) {
  path <- view_path_weights(view)
  if (is.null(path)) return(view)
  reweighted(view, if (is.null(view$weight)) path else path * view$weight)
}

# With mean one; NULL if they are too uneven to trust. The window lets the slowest coordinate relax,
# and grows with the precision of the run, `draws`. If it must shrink, Stein terms still cover the
# slow coordinates.
path_weights <- function(chain, threads, draws = draw_count(chain)) {
  if (!has_step_bias(chain) || !offers(chain, "density")) return(NULL)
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
