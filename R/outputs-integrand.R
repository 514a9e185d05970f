# The outputs of an integral: f times the importance weights.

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
