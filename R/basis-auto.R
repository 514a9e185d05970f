#' @rdname vr_basis
#' @export
basis_auto <- function() sized_basis()

# `budget` is in floating-point operations per draw; NULL takes it from the model.
sized_basis <- function(budget = NULL, most_degree = auto_tuning$basis$most_degree) {
  new_basis("basis_auto", "basis_auto()", budget = budget, most_degree = most_degree)
}

work_budget <- function(chain) {
  tuning <- auto_tuning$basis
  step_cost <- chain$model$cost %||% tuning$outside_step_cost
  min(max(tuning$least_budget, tuning$budget_share * step_cost), tuning$most_budget)
}

# Summing `size` columns against themselves and the outputs, then subtracting the fit.
fit_cost <- function(size, outputs) 2 * size * (size + 2 * outputs)

most_affordable <- function(view) {
  min(most_columns / 2, draw_count(view$chain) / auto_tuning$basis$draws_per_column)
}

linear_is_affordable <- function(view) {
  most <- draw_count(view$chain) / auto_tuning$basis$draws_per_linear_column
  chain_dim(view$chain) <= min(most_columns, most)
}

#' @export
basis_candidates.basis_auto <- function(part, view, outputs, linear) {
  if (!linear_is_affordable(view)) return(list())
  dim <- chain_dim(view$chain)
  budget <- part$budget %||% work_budget(view$chain)
  ladder <- polynomial_ladder(dim, part$most_degree, function(size) {
    size <= most_affordable(view) && fit_cost(size, outputs) <= budget
  })

  knots <- auto_tuning$basis$ridge_knots
  size <- ladder$shared$size + length(knots) * seq_len(min(outputs, outputs_per_pass))
  count <- sum(fit_cost(size, outputs) <= auto_tuning$basis$ridge_budget_factor * budget)
  if (count == 0 || most_affordable(view) < length(knots)) return(ladder)
  # Ridge features go to the outputs that a linear fit serves worst.
  first <- linear(part$label)
  left <- first$variance / pmax(first$plain_variance, .Machine$double.xmin)
  if (all(left < exact_share)) return(polynomial_ladder(dim, 1, isTRUE))
  needy <- sort(utils::head(order(-left), min(count, sum(left >= exact_share))))
  c(ladder, list(own = ridge_features(view, first, needy, knots), optional = TRUE))
}

# Nested candidates: nothing, linear, then each affordable degree, or else the squares alone.
polynomial_ladder <- function(dim, most_degree, affordable) {
  counts <- count_monomials(dim, seq_len(most_degree))
  degree <- max(1, sum(vapply(counts, affordable, TRUE)))
  sizes <- c(none = 0, stats::setNames(counts[seq_len(degree)], paste("degree", seq_len(degree))))
  if (degree == 1 && most_degree > 1 && affordable(2 * dim)) {
    return(list(shared = polynomial_features(diagonal_monomials(dim)),
                sizes = c(sizes, "degree 1 + squares" = 2 * dim)))
  }
  list(shared = polynomial_features(monomials(dim, degree)), sizes = sizes)
}
