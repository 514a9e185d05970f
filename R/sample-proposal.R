# One "chain" of independent points, whatever `chains` is: these controls need no training.
sample_proposal <- function(model, n = 5000, chains = 1, threads = 1) {
  started <- now()
  n <- check_count(n, "n", least = 10)
  check_memory(4 * n * max(1, model$dim), "The points", "Lower `n`.")
  points <- propose(model$proposal, n)
  colnames(points) <- model$names %||% colnames(points)
  log_q <- proposal_log_density(model$proposal, points)
  if (!all(is.finite(log_q))) {
    fail("bad_proposal", "The proposal's `density` is zero at its own point %d.",
         which(!is.finite(log_q))[1])
  }
  importance <- exp(log(density_values(model$density, points, "`density`")) - log_q)
  if (all(importance == 0)) {
    warn("weights", "`density` is zero at all %s points, so the estimate says nothing. Move the
          proposal.", counted(n))
  }
  description <- sprintf("Importance sampling: %s from a %s proposal", plural(n, "point"),
                         model$proposal$label)
  new_chain(list(state = unname(points), log_q = matrix(log_q)), "proposal", colnames(points), n, 1,
            model = model, proposal = model$proposal, importance = importance,
            seconds = now() - started, description = description)
}
