# The stage of cv_auto() for many dimensions, where the outputs can share neither a quadratic nor the
# fields of a hyperparameter. Each gets a few fields around a coordinate of its own.

#' @export
train_stage.stage_own_stein <- function(stage, view, residuals) {
  if (!offers(view, "score") || has_quadratic(view, residuals)) return(NULL)
  needy <- setdiff(gained_little(residuals, view), residuals$scales$binary)
  if (length(needy) == 0 || has_hyper_fields(view)) return(NULL)
  if (!is.null(first_violation(view, stein_assumptions()))) return(declined(stein_assumptions()))
  turned <- can_whiten(view$chain) && !has_hyperparameters(view)
  terms_of <- if (turned) along_directions(view, residuals) else along_coordinates(view, residuals)
  each <- count_fields(terms_of(needy[1])$fields)
  joined_correction(lapply(own_groups(length(needy), each), function(group) {
    fit_nested(toward_target(view), residuals, terms_of(needy[group]), needy[group],
               stats::setNames(0, ""), own = c("Stein (own fields)" = each))
  }))
}

# These two return a function from some outputs to their terms.

# Along the direction in which the output, or the one that it is derived from, changes.
along_directions <- function(view, residuals) {
  directions <- linear_directions(source_outputs(residuals$outputs), view)$directions
  function(outputs) {
    along <- directions[, source_columns(residuals$outputs, outputs), drop = FALSE]
    along <- times_scale(along, 1 / pmax(sqrt(colSums(along^2)), 1e-300))
    axes <- whitened_axes(view)
    axes[c("map", "score_map")] <- lapply(axes[c("map", "score_map")], cpp_product, along)
    field_terms(own_fields(cbind(seq_along(outputs))), axes)
  }
}

# Along the coordinate whose score suits it best, with that one's neighbour and the hyperparameters.
along_coordinates <- function(view, residuals) {
  hyper <- if (has_hyperparameters(view)) view_hyperparameters(view)
  first <- utils::head(hyper$ranked, hyper_tuning$count)
  own <- best_coordinates(view, residuals, avoid = first)
  function(outputs) {
    coordinates <- cbind(own[outputs], outer(rep(1, length(outputs)), as.numeric(first)),
                         hyper$neighbour[own[outputs]])
    picked <- unique(c(coordinates))
    field_terms(own_fields(array(match(coordinates, picked), dim(coordinates))),
                model_axes(view, picked))
  }
}

# With an output per coordinate, its own; else the most correlated, from as many draws as we can
# afford. Coordinates to `avoid` are taken only by the first rule.
best_coordinates <- function(view, residuals, avoid) {
  dim <- chain_dim(view$chain)
  if (residuals$count == dim) return(seq_len(dim))
  draws <- max(50, work_tuning$least_field_work / residuals$count / dim)
  segments <- shortened_segments(view$segments, draws)
  gather <- function(columns) cpp_gather(columns, segments, view$threads)
  scores <- standardise(gather(axes_columns(model_axes(view), view)$scores), view$threads)
  scores[, avoid] <- 0
  max.col(abs(cpp_product(t(gather(residual_columns(residuals, view))), scores)), "first")
}
