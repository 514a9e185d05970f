# What the data say of each coefficient, beside the prior.

# The predictors' weighted `centre` (zeros without an intercept) and their mean products about it:
# the `squares`, and in few enough dimensions the whole `gram` matrix. `kept` are the columns that
# do not depend on earlier ones.
design_moments <- function(design, weight, intercept, threads) {
  total <- total_weight(design, weight)
  origin <- numeric(ncol(design))
  means <- cpp_design_sums(design, weight, origin, "none", threads)$linear / total
  if (!all(is.finite(means))) {
    fail("bad_data", "%s has infinite values.", quoted(colnames(design)[!is.finite(means)]))
  }
  centre <- if (intercept) c(0, means[-1]) else origin
  dense <- ncol(design) <= most_dense_dim
  products <- cpp_design_sums(design, weight, centre, if (dense) "dense" else "diagonal",
                              threads)$products / total
  squares <- if (dense) diag(products) else products
  if (!all(is.finite(squares))) {
    fail("bad_data", "%s has values too large to square. Change its units.",
         quoted(colnames(design)[!is.finite(squares)]))
  }
  # Less than this is what rounding leaves of a constant column.
  kept <- which(squares > (1e-13 * centre)^2)
  if (dense && length(kept) > 0) {
    unit <- 1 / sqrt(squares[kept])
    kept <- kept[independent_columns(products[kept, kept, drop = FALSE] * outer(unit, unit))]
  }
  list(centre = centre, squares = squares, gram = if (dense) products, kept = kept)
}

inform_of_unidentified <- function(moments, names) {
  empty <- which(moments$squares == 0 & moments$centre == 0)
  inform_of_empty(names[empty])
  inform_of_aliased(names[setdiff(seq_along(names), c(empty, moments$kept))])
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

# For a diagonal prior that the user did not choose: does it halve a coefficient's variance, or move
# it by a posterior sd? `peak` is from regression_peak().
inform_of_default_prior <- function(model, peak, kept) {
  if (!is.matrix(peak$information) || length(kept) == 0) return(invisible())
  information <- peak$information[kept, kept, drop = FALSE]
  diag(information) <- pmax(diag(information), 1e-100)
  alone <- tcrossprod(uncentre(inverse_root(information), model$centre[kept]))
  variance <- rowSums(peak$scale^2)[kept]
  shift <- drop(alone %*% (model$precision * peak$mode)[kept])
  outweighed <- (diag(alone) > 2 * variance | shift^2 > variance) %in% TRUE
  if (!any(outweighed)) return(invisible())
  inform("default_prior", "The default prior, with sd %g, outweighs the data on %s and pulls the
          estimates toward zero. Centre and scale the predictors, as in scale(x), or give a
          `prior_sd` that suits their units. Where predictors separate the successes from the
          failures, only a prior can bound them.", model$precision[1]^-0.5,
         quoted(model$names[kept[outweighed]]))
}

# For one `prior_sd` that was meant for the slopes: does it move the intercept by a posterior sd?
# The slopes then make up for that.
inform_of_pinned_intercept <- function(model, peak, kept) {
  if (!is.matrix(peak$scale)) return(invisible())
  variance <- sum(peak$scale[1, ]^2)
  precision <- model$precision[1]
  shift <- precision * (peak$mode[1] - model$prior_mean[1]) / max(1 / variance - precision, 0)
  if (!isTRUE(shift^2 > variance && 1 %in% kept)) return(invisible())
  inform("pinned_intercept", "`prior_sd` holds for the intercept too, and keeps it near %g, against
          the data. That moves the other coefficients as well. To leave the intercept its default
          prior, name the slopes in `prior_sd`; or centre the response and the predictors.",
         model$prior_mean[1])
}
