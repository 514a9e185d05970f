#' @export
default_sampler.vr_model_integral <- function(model) sample_proposal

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

weighted_integrand <- function(values, chain) {
  # f need not be defined where the density is zero.
  values[chain$importance == 0, ] <- 0
  values <- check_outputs(values * chain$importance, chain$n)
  sizes <- lapply(seq_len(ncol(values)), function(j) integrand_sizes(values[, j], chain$importance))
  uneven <- which(vapply(sizes, few_points_dominate, TRUE, chain$n))
  if (length(uneven) > 0) {
    warn("weights", "A few points dominate the weighted integrand of %s: %s count for about %.0f, so
          the standard error cannot be trusted. Use a proposal closer to `abs(f) * density`, with
          wider tails.", quoted(colnames(values)[uneven]), counted(chain$n),
         effective_size(sizes[[uneven[1]]]))
  }
  values
}

# Uneven weights do no harm where f is zero. But if it is zero at every point, they alone can tell
# that the proposal has missed the mass.
integrand_sizes <- function(values, importance) {
  sizes <- if (any(values != 0)) abs(values) else importance
  sizes[sizes > 0] / max(sizes)
}

few_points_dominate <- function(sizes, n) {
  length(sizes) > 0 && (weights_dominate(sizes) || effective_size(sizes) < min(10, n / 20))
}

density_values <- function(density, points, name) {
  values <- tryCatch(evaluate_function(density, points, "density"), vrmcmc_bad_f = function(e) {
    fail("bad_density", "%s", sub("`f`", name, conditionMessage(e), fixed = TRUE))
  })
  if (ncol(values) != 1) {
    fail("bad_density", "%s must give one value per point, not %d.", name, ncol(values))
  }
  bad <- which(!is.finite(values) | values < 0)
  if (length(bad) > 0) {
    fail("bad_density", "%s is %s at point %d. It must be a density, not its log.", name,
         format(values[bad[1]]), bad[1])
  }
  drop(values)
}
