# The cheap way to the marginal laws of many linear outputs: the first rung of fields, from two
# regressions that they all share. If y = a'x, and b fits y on the scores s, then b's / a'b is a
# score along y with little else in it. The pair is a chain in one dimension, for which Stein's
# identity holds.

# Whether a regression per output would take too long. Hubs are worth it, unless we are `frugal`.
needs_projection <- function(view, outputs, frugal) {
  dim <- chain_dim(view$chain)
  work <- draw_count(view$chain) * outputs * min(3 * dim, most_marginal_columns(view))^2
  if (dim > min(most_dense_dim, most_marginal_columns(view))) return(FALSE)
  if (frugal) return(work > marginal_tuning$frugal_work)
  work > marginal_tuning$most_work && !has_hubs(view)
}

# A function from an output to the view of its chain in one dimension, or to `view` itself if the
# output is not linear.
projected_views <- function(view, values) {
  target <- toward_target(view)
  standard <- standardise(values, view$threads)
  regress <- function(field, cross) {
    centre <- if (field == "state") state_moments(view)[1, ] else numeric(chain_dim(view$chain))
    columns <- cpp_mapped_columns(field_columns(view$chain, field), 1 + 0 * centre, -centre)
    sums <- fold_sums(target, NULL, join_columns(ones(), columns, matrix_columns(standard, view)),
                      1 + length(centre))$sums
    list(columns = columns, fits = lapply(training_sums(sums, cross), solve_leading))
  }
  states <- regress("state", FALSE)
  fitted <- combine_columns(join_columns(ones(), states$columns), stack_faces(states$fits), view)
  linear <- cpp_moments(fitted - standard, NULL, view$threads)[2, ] < 1e-8
  scores <- regress("score", TRUE)
  fields <- lapply(scores$fits, function(fit) {
    along <- colSums(fit[-1, , drop = FALSE] * states$fits[[1]][-1, , drop = FALSE])
    fit[-1, , drop = FALSE] / rep(along, each = nrow(fit) - 1)
  })
  along <- combine_columns(scores$columns, stack_faces(fields), view)
  function(output) {
    if (!linear[output] || !all(is.finite(along[, output]))) return(view)
    record <- list(state = standard[, output, drop = FALSE], score = along[, output, drop = FALSE])
    new_view(new_chain(record, outside_offers, "u", view$chain$n, view$chain$chains,
                       weights = target$weight), view$threads)
  }
}
