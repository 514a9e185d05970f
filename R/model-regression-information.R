# What the data say of each coefficient, beside the prior. `working` is the first step of iterated
# least squares: a `response` on the scale of the linear predictor, and the `weight` of each row.
# `default_precision` is the diagonal of a prior that the user did not choose, or NULL.
check_information <- function(design, working, default_precision) {
  if (ncol(design) > most_dense_dim) {
    return(inform_of_empty(colnames(design)[colSums(design != 0) == 0]))
  }
  weight <- working$weight
  gram <- if (all(weight == weight[1])) {
    weight[1] * crossprod(design)
  } else {
    crossprod(design * sqrt(weight))
  }
  size <- sqrt(diag(gram))
  inform_of_empty(colnames(design)[size == 0])
  unit <- ifelse(size > 0, 1 / size, 0)
  gram <- gram * outer(unit, unit)
  if (!all(is.finite(gram))) return(invisible())
  kept <- independent_columns(gram)
  inform_of_aliased(colnames(design)[setdiff(which(size > 0), kept)])
  if (is.null(default_precision) || length(kept) == 0) return(invisible())
  moment <- drop(crossprod(design, working$response * weight)) * unit
  outweighed <- prior_outweighs(gram[kept, kept, drop = FALSE], moment[kept],
                                (default_precision * unit^2)[kept])
  if (any(outweighed)) {
    inform("default_prior", "The default prior, with sd %g, outweighs the data on %s and pulls the
            estimates toward zero. Centre and scale the predictors, as in scale(x), or give a
            `prior_sd` that suits their units.", default_precision[1]^-0.5,
           quoted(colnames(design)[kept[outweighed]]))
  }
}

inform_of_empty <- function(names) {
  if (length(names) == 0) return(invisible())
  inform("unidentified", "%s is zero in every row, as for an empty cell of an interaction, so its
          posterior is the prior. Merge levels, or drop the term.", quoted(names))
}

inform_of_aliased <- function(names) {
  if (length(names) == 0) return(invisible())
  inform("unidentified", "%s is a linear function of other columns, or nearly, so only the prior
          tells their coefficients apart. Drop the term, merge the levels of an empty cell, or
          centre a predictor that is far from zero.", quoted(names))
}

# Whether the prior halves a coefficient's variance, or moves it by a posterior sd.
prior_outweighs <- function(gram, moment, precision) {
  alone <- solve(gram, tol = 0)
  with_prior <- solve(gram + diag(precision, length(precision)), tol = 0)
  shift <- drop((alone - with_prior) %*% moment)
  (diag(alone) > 2 * diag(with_prior) | shift^2 > diag(with_prior)) %in% TRUE
}
