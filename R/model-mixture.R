#' @rdname model_gaussian
#' @export
model_mixture <- function(means, weights = NULL) {
  mixture <- check_mixture(means, weights)
  new_model(c("vr_model_mixture", "vr_density"),
            paste("Gaussian mixture of", plural(length(mixture$weights), "component")),
            variable_names(colnames(mixture$means), ncol(mixture$means), "means"),
            cost = 10 * length(mixture$means), means = t(unname(mixture$means)),
            weights = mixture$weights)
}

check_mixture <- function(means, weights) {
  means <- check_finite(if (is.data.frame(means)) as.matrix(means) else means, "means")
  if (!is.matrix(means)) means <- as.matrix(means)
  weights <- check_finite(weights %||% rep(1, nrow(means)), "weights")
  if (has_names(rownames(means))) weights <- by_name(weights, rownames(means), "weights")
  insist(length(weights) == nrow(means) && all(weights > 0), weights, "weights",
         paste(plural(nrow(means), "positive number"), "(one per row of `means`)"))
  list(means = means, weights = as.numeric(weights / sum(weights)))
}

#' @export
model_target.vr_model_mixture <- function(model) cpp_mixture_target(model$means, log(model$weights))

# Chains begin in different components, so that R-hat shows it if they do not cross.
#' @export
model_guess.vr_model_mixture <- function(model) {
  heaviest <- order(model$weights, decreasing = TRUE)
  list(starts = model$means[, heaviest, drop = FALSE], scale = rep(1, model$dim), at_mode = TRUE)
}
