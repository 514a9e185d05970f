#' @rdname vr_basis
#' @export
basis_polynomial <- function(degree = 2) {
  degree <- check_degree(degree)
  new_basis("basis_polynomial", sprintf("basis_polynomial(%d)", degree), degree = degree)
}

check_degree <- function(degree, least = 1) check_count(degree, "degree", least, most = 12)

count_monomials <- function(dim, degree) choose(dim + degree, degree) - 1

# A column per monomial, in order of degree, in the form that src/basis/monomials.h describes.
monomials <- function(dim, degree) {
  level <- matrix(seq_len(dim), 1)
  all <- level
  for (done in seq_len(degree - 1)) {
    last <- level[done, ]
    level <- rbind(level[, rep(seq_along(last), dim - last + 1), drop = FALSE],
                   sequence(dim - last + 1, last))
    all <- cbind(rbind(all, 0L), level)
  }
  all
}

# x_i and x_i^2 only.
diagonal_monomials <- function(dim) rbind(rep(seq_len(dim), 2), c(integer(dim), seq_len(dim)))

monomial_degrees <- function(monomials) colSums(monomials > 0)

# The highest power of any one variable in each monomial.
highest_powers <- function(monomials) {
  run <- rep(1, ncol(monomials))
  highest <- run
  for (i in seq_len(nrow(monomials))[-1]) {
    run <- ifelse(monomials[i, ] > 0 & monomials[i, ] == monomials[i - 1, ], run + 1, 1)
    highest <- pmax(highest, run)
  }
  highest
}

polynomial_features <- function(monomials) {
  structure(list(monomials = monomials, size = ncol(monomials)), class = "vr_monomials")
}

full_polynomial <- function(view, degree, label, draws_per_column = 1.25,
                            way_out = "Lower the degree, or use cv_auto().") {
  dim <- chain_dim(view$chain)
  check_columns(count_monomials(dim, degree), view, label, way_out, draws_per_column)
  polynomial_features(monomials(dim, degree))
}

#' @export
basis_candidates.basis_polynomial <- function(part, view, outputs, linear) {
  features <- full_polynomial(view, part$degree, part$label)
  list(shared = features, sizes = stats::setNames(features$size, paste("degree", part$degree)))
}

#' @export
feature_handle.vr_monomials <- function(features) cpp_polynomial_basis(features$monomials)

#' @export
feature_degrees.vr_monomials <- function(features) monomial_degrees(features$monomials)
