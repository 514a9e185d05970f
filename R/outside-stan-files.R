# Stan's diagnostic files, for fits whose saved parameters do not give the unconstrained draws.

# A diagnostic file holds each iteration's unconstrained position, its momentum p_ and the gradient
# g_ of the negative log density. NULL unless the files are there and belong to these draws.
from_diagnostic_files <- function(fit, saved) {
  files <- unlist(lapply(fit@stan_args, `[[`, "diagnostic_file"))
  if (length(files) != length(fit@stan_args) || !all(file.exists(files))) return(NULL)
  rows <- do.call(rbind, lapply(files, function(file) {
    utils::tail(as.matrix(utils::read.csv(file, comment.char = "#")), nrow(saved) / length(files))
  }))
  if (!isTRUE(all.equal(unname(rows[, "lp__"]), unname(stan_log_density(saved)),
                        tolerance = 1e-5))) return(NULL)
  rows <- unname(rows[, !endsWith(colnames(rows), "__"), drop = FALSE])
  dim <- ncol(rows) / 3
  record <- list(state = rows[, seq_len(dim), drop = FALSE],
                 score = -rows[, 2 * dim + seq_len(dim), drop = FALSE])
  if (!stan_is_alive(fit)) return(record)
  restore_digits(record, function(state) as.vector(rstan::grad_log_prob(fit, state)))
}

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
  for (i in seq_len(nrow(record$state))) {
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
