# The cheap way to the marginal laws of many linear outputs: the first rung of fields, from two
# regressions that they all share. If y = a'x, and b fits y on the scores s, then b's / a'b is a
# score along y with little else in it. The pair is a chain in one dimension, for which Stein's
# identity holds.

can_project <- function(view) {
  offers(view, "score") && chain_dim(view$chain) <= min(most_dense_dim, most_marginal_columns(view))
}

# Whether a regression per output would take too long. Hubs are worth it, unless we are `frugal`.
needs_projection <- function(view, outputs, frugal) {
  if (!can_project(view)) return(FALSE)
  columns <- min(3 * chain_dim(view$chain), most_marginal_columns(view))
  work <- draw_count(view$chain) * outputs * columns^2
  if (frugal) return(work > marginal_tuning$frugal_work)
  work > marginal_tuning$most_work && !has_hubs(view)
}

# The `standard` values of the view's outputs, which of them are `linear`, and the scores `along`
# those. Each fold's scores are fitted on the other folds.
view_projection <- function(view, values) made_once(view$made, "projection", project(view, values))

project <- function(view, values) {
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
  if (!any(linear)) return(list(linear = linear))
  scores <- regress("score", TRUE)
  fields <- lapply(scores$fits, function(fit) {
    along <- colSums(fit[-1, , drop = FALSE] * states$fits[[1]][-1, , drop = FALSE])
    fit[-1, , drop = FALSE] / rep(along, each = nrow(fit) - 1)
  })
  along <- combine_columns(scores$columns, stack_faces(fields), view)
  list(standard = standard, along = along, linear = linear & is.finite(colSums(along)))
}

# A function from an output to the view of its chain in one dimension, or to `view` itself if the
# output is not linear.
projected_views <- function(view, values) {
  found <- view_projection(view, values)
  function(output) {
    if (!found$linear[output]) return(view)
    record <- list(state = found$standard[, output, drop = FALSE],
                   score = found$along[, output, drop = FALSE])
    new_view(new_chain(record, outside_offers, "u", view$chain$n, view$chain$chains,
                       weights = toward_target(view)$weight), view$threads)
  }
}

# For each linear output, the one column of a full quadratic that its squared `gaps` from its mean
# need: 1 + gap * score. They serve the view's own draws only. NULL if no output is linear.
square_terms <- function(view, values, gaps) {
  found <- if (can_project(view)) view_projection(view, values)
  if (!any(found$linear)) return(NULL)
  columns <- 1 + gaps * found$along
  columns[, !found$linear] <- 0
  new_stein_terms("vr_square_terms", columns = columns, polynomial = TRUE)
}

#' @export
term_columns.vr_square_terms <- function(terms, view) matrix_columns(terms$columns, view)
