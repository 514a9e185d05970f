#' @rdname vr_basis
#' @export
basis_auto <- function() sized_basis()

basis_tuning <- list(
  # Beyond this, polynomials gain digits that nobody needs, and extrapolate wildly.
  most_degree = 4,
  # Columns that belong to single outputs are fitted this many at a time, since each pass also sums
  # the products between different outputs' columns, which nobody needs.
  own_columns = 216
)

sized_basis <- function(most_degree = basis_tuning$most_degree, ridge = TRUE) {
  new_basis("basis_auto", "basis_auto()", most_degree = most_degree, ridge = ridge)
}

# The highest degree whose monomials the draws support, and that can be summed against themselves
# and the outputs within the budget. A linear fit gains so much that it is always worth its time.
affordable_degree <- function(view, outputs, most_degree) {
  sizes <- count_monomials(chain_dim(view$chain), seq_len(most_degree))
  quick <- 2 * sizes * (sizes + 2 * outputs) <= work_budget(view$chain)
  sum(sizes <= supported_columns(view$chain) & (quick | seq_along(sizes) == 1))
}

# Ridge features get one pass.
most_ridge_outputs <- function() basis_tuning$own_columns %/% formals(basis_ridge)$knots

#' @export
basis_candidates.basis_auto <- function(part, view, outputs, linear) {
  dim <- chain_dim(view$chain)
  degree <- affordable_degree(view, outputs, part$most_degree)
  if (degree == 0) return(list())
  knots <- basis_ridge()[[1]]$knots
  if (isFALSE(part$ridge) || outputs > most_ridge_outputs() ||
        length(knots) > supported_columns(view$chain)) {
    return(nested_polynomials(dim, degree))
  }
  first <- linear(part$label)
  if (all(first$risk <= exact_share * first$plain_variance)) return(nested_polynomials(dim, 1))
  c(nested_polynomials(dim, degree),
    list(own = ridge_features(view, first, knots), optional = TRUE))
}

# Nothing, and then each degree.
nested_polynomials <- function(dim, degree) {
  sizes <- stats::setNames(count_monomials(dim, 0:degree), c("", paste("degree", seq_len(degree))))
  list(shared = polynomial_features(monomials(dim, degree)), sizes = sizes)
}
