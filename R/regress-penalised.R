# Lasso and ridge fits from Gram sums. The Cholesky factor of a Gram matrix is a design with the
# same least-squares loss, so glmnet never needs the draws themselves.

# `sums` is as in least_squares_fits(). Returns the fit on all folds, then the fit without each.
penalised_fits <- function(sums, penalty) {
  systems <- lapply(all_training_sums(sums), square_root_system)
  held_out <- lapply(seq_len(dim(sums)[3]), function(fold) centred_sums(face(sums, fold)))
  size <- nrow(sums) - 1
  by_output <- lapply(seq_len(ncol(sums) - size - 1), function(output) {
    largest <- max(abs(systems[[1]]$covariance[, output]))
    if (largest == 0) return(matrix(0, size, length(systems)))
    lambdas <- largest * 10^seq(if (penalty == "lasso") 0 else 3, -5, by = -0.25)
    paths <- lapply(systems, penalised_path, output, lambdas, penalty)
    loss <- Reduce(`+`, Map(function(path, fold) {
      colSums(path * (cpp_product(fold$gram, path) - 2 * fold$covariance[, output]))
    }, paths[-1], held_out))
    best <- which.min(loss)
    matrix(mapply(function(path, system) {
      if (penalty == "lasso") refit_kept(path[, best], system, output) else path[, best]
    }, paths, systems), size)
  })
  lapply(seq_along(systems), function(fit) {
    matrix(vapply(by_output, function(fits) fits[, fit], numeric(size)), size)
  })
}

# With standardised columns: the design, the responses, and the moments that they reproduce.
square_root_system <- function(sums) {
  centred <- centred_sums(sums)
  spread <- sqrt(pmax(diag(centred$gram), 0) / centred$draws)
  unit <- ifelse(spread > 0, 1 / spread, 0)
  gram <- centred$gram * outer(unit, unit) / centred$draws
  covariance <- centred$covariance * unit / centred$draws
  design <- cpp_cholesky(gram, 1)
  design[lower.tri(design)] <- 0
  kept <- which(diag(design) > 0)
  response <- if (length(kept) > 0) {
    backsolve(design[kept, kept, drop = FALSE], covariance[kept, , drop = FALSE], transpose = TRUE)
  }
  list(design = design[kept, , drop = FALSE], response = response, gram = gram,
       covariance = covariance, unit = unit, draws = centred$draws)
}

# Coefficients of the original columns, one column for each lambda.
penalised_path <- function(system, output, lambdas, penalty) {
  size <- length(system$unit)
  if (is.null(system$response) || all(system$response[, output] == 0)) {
    return(matrix(0, size, length(lambdas)))
  }
  # glmnet wants two columns, none of them constant, and averages the loss over the rows.
  design <- rbind(cbind(system$design, 0), 0)
  rows <- nrow(design)
  fit <- suppressWarnings(precise_glmnet(
    design * sqrt(rows), c(system$response[, output], 0) * sqrt(rows),
    alpha = as.numeric(penalty == "lasso"), lambda = lambdas, intercept = FALSE,
    standardize = FALSE
  ))
  # Where glmnet ends a path early, its last fit stands for the smaller penalties.
  path <- as.matrix(fit$beta)[seq_len(size), , drop = FALSE]
  unname(path[, pmin(seq_along(lambdas), ncol(path)), drop = FALSE] * system$unit)
}

# glmnet 5 takes its threshold in `control`, which earlier versions would ignore.
precise_glmnet <- function(..., fit = glmnet::glmnet) {
  if ("control" %in% names(formals(fit))) {
    fit(..., control = list(thresh = 1e-10))
  } else {
    fit(..., thresh = 1e-10)
  }
}

refit_kept <- function(coefficients, system, output) {
  kept <- which(coefficients != 0)
  if (length(kept) == 0 || length(kept) > system$draws / 10) return(coefficients)
  refit <- solve_leading(cbind(system$gram[kept, kept, drop = FALSE],
                               system$covariance[kept, output]))
  replace(coefficients, kept, refit * system$unit[kept])
}
