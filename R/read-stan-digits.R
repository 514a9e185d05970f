# The digits that Stan's diagnostic file drops, restored by the compiled model.

# The file has six digits, too few for a position far from zero. But its gradient was taken at the
# exact position and is centred on zero, so solving for that gradient restores the digits. Unless
# that works for all draws but a handful, they stay as they are, and get their warning.
restore_digits <- function(record, gradient) {
  gaps <- rounding_gaps(record$state)
  coarse <- which(coarseness(record, gaps) > 1e-3)
  if (length(coarse) == 0) return(record)
  spread <- cpp_moments(record$score, NULL, 1)[2, coarse]
  restored <- record
  slopes <- NULL
  failures <- 0
  report <- progress_reporter("Gradients", nrow(record$state))
  for (i in seq_len(nrow(record$state))) {
    report(i)
    found <- quietly(solve_gradient(gradient, record$state[i, ], record$score[i, ], coarse, spread,
                                    slopes))
    if (is.null(found) || any(abs(found$state - record$state[i, ])[coarse] >
                                gaps[coarse] + 0.05 / spread)) {
      failures <- failures + 1
      if (failures > nrow(record$state) / 200) return(record)
      next
    }
    restored$state[i, ] <- found$state
    restored$score[i, ] <- found$score
    slopes <- found$slopes
  }
  restored
}

# Newton's method in the `free` coordinates, whose scores have the sd `spread`. The `slopes` of
# another draw serve for as long as they converge fast. NULL if it fails.
solve_gradient <- function(gradient, state, wanted, free, spread, slopes) {
  last <- Inf
  for (iteration in 1:30) {
    score <- gradient(state)
    miss <- (wanted - score)[free] / spread
    if (max(abs(miss)) < 1e-6) return(list(state = state, score = score, slopes = slopes))
    if (is.null(slopes) || max(abs(miss)) > last / 4) {
      slopes <- matrix(vapply(seq_along(free), function(k) {
        moved <- replace(state, free[k], state[free[k]] + 1e-3 / spread[k])
        (gradient(moved) - score)[free] / spread / 1e-3
      }, miss), length(free))
    }
    last <- max(abs(miss))
    state[free] <- state[free] + solve(slopes, miss) / spread
  }
  NULL
}
