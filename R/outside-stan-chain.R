# What every way of reading Stan's draws shares.

# `saved` has a named column per variable, and `divergent` is 1 at each divergent transition.
new_stan_chain <- function(record, saved, chains, divergent, seconds) {
  own <- !colnames(saved) %in% log_density_columns
  finite <- colSums(!is.finite(saved)) == 0
  if (any(own & !finite)) {
    inform("not_finite", "Left out %s, which is not finite at every draw.",
           quoted(colnames(saved)[own & !finite]))
  }
  warn_if_divergent(divergent)
  chain <- new_outside_chain(record[c("state", "score")],
                             paste0("unconstrained", seq_len(ncol(record$state))), chains,
                             variables = saved[, own & finite, drop = FALSE], seconds = seconds)
  check_outside_chain(drop_dependent(chain))
}

warn_if_divergent <- function(divergent) {
  count <- sum(divergent > 0)
  if (count > 0) {
    warn("divergences", "Stan had %s in %s. The draws may miss part of the posterior, which controls
          do not mend and `mcse` does not count. Raise `adapt_delta`, or reparameterise the model.",
         plural(count, "divergent transition"), plural(length(divergent), "draw"))
  }
}

check_stan_moved <- function(algorithm) {
  if (identical(tolower(algorithm), "fixed_param")) {
    fail("bad_stan_fit", "The Stan fit is from the algorithm Fixed_param, whose parameters never
          move, so there is no gradient to use. Take the plain average of its draws.")
  }
}

refuse_stan_method <- function(method) {
  fail("bad_stan_fit", "The Stan fit is from the method %s, not from Stan's sampler, and controls
        need draws of the posterior itself. Fit the model by sampling (cmdstanr: `$sample()`).",
       quoted(method))
}
