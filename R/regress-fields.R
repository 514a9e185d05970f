# Regressions on vector fields, for where polynomials are too many. Both return a list of fits.

# Fields are nearly collinear, and get this ridge penalty, in draws a fold.
field_penalty <- 0.003

# Around hyperparameters; or else powers of each coordinate along its own axis, which follow a
# skewed marginal where no ridge features have. NULL if there is no room for them.
fit_shared_fields <- function(view, residuals, outputs, tempered) {
  if (has_hyper_fields(view)) {
    chart <- view_chart(view)
    nested <- hyper_fields(view_hyperparameters(view), chart, most_fields(view))
    terms <- chart_terms(nested$fields, chart, view_transport(view))
  } else if (is.null(tempered) && may_have_fields(view) && !has_hyperparameters(view)) {
    powers <- stats::setNames(0:3, paste("own powers to", 0:3))
    nested <- nested_fields(lapply(powers, power_fields, chain_dim(view$chain)), most_fields(view))
    terms <- field_terms(nested$fields, model_axes(view))
  } else {
    return(NULL)
  }
  if (length(nested$sizes) < 2) return(NULL)
  penalty <- field_penalty * (rowSums(nested$fields[, factor_names]) > 0)
  # Every candidate's coefficients are held at once, so many outputs go in groups.
  lapply(in_groups(length(outputs), few_outputs), function(group) {
    with_name("Stein fields", fit_nested(view, residuals, terms, outputs[group], c(0, nested$sizes),
                                         penalty = penalty, tempered = tempered))
  })
}

# A few for each of some `outputs`, `along` an axis of its own.
fit_own_fields <- function(view, residuals, outputs, along) {
  terms_of <- along(view, residuals)
  lapply(in_groups(length(outputs), few_outputs), function(group) {
    fit_own(view, residuals, terms_of(outputs[group]), outputs[group], "Stein (own fields)")
  })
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
  first <- hyper$ranked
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
