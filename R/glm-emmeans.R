# What emmeans needs of a model; see its vignette "xtending".

#' @rawNamespace S3method(emmeans::recover_data, vr_glm)
recover_data.vr_glm <- function(object, data = NULL, ...) {
  layout <- glm_model_of(object)$layout
  terms <- stats::delete.response(layout$terms)
  constants <- union("pi", setdiff(all.vars(terms), layout$variables))
  recover <- function(...) emmeans::recover_data(object$call, terms, NULL, params = constants, ...)
  if (!is.null(data)) return(recover(data = data))
  frame <- object$frame
  found <- recover(data = cbind(frame, object$variables), frame = frame)
  if (nrow(found) == nrow(frame)) found[["(weights)"]] <- stats::model.weights(frame)
  found
}

#' @rawNamespace S3method(emmeans::emm_basis, vr_glm)
emm_basis.vr_glm <- function(object, trms, xlev, grid, ...) {
  model <- glm_model_of(object)
  # emmeans adds the offset itself.
  layout <- model$layout
  layout$variables <- intersect(layout$variables, all.vars(trms))
  layout$offset <- NULL
  draws <- as.matrix(object)[, seq_along(coef(object)), drop = FALSE]
  list(X = read_new_rows(layout, grid)$design, bhat = coef(object), nbasis = matrix(NA),
       V = vcov(object), dffun = infinite_freedom, dfargs = list(),
       misc = emmeans::.std.link.labels(family(object), list()),
       post.beta = structure(draws, n.chains = object$fit$chain$chains))
}

infinite_freedom <- function(k, dfargs) Inf
