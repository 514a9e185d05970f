# Fitting terms on a basis.

# Linear corrections of some `outputs`, whose labels begin with `name`. `...` is for fit_features().
fit_basis <- function(view, residuals, terms, basis, name, outputs = seq_len(residuals$count),
                      tempered = NULL, ...) {
  candidates <- join_candidates(basis, view, residuals, terms, outputs, tempered)
  own <- candidates$own
  lapply(own_groups(length(outputs), own$each), function(group) {
    features <- c(candidates$shared, if (!is.null(own)) list(select_ridges(own, group)))
    with_name(name, fit_features(view, residuals, terms, features, outputs[group], candidates$sizes,
                                 own = if (!is.null(own)) c(ridge = own$each),
                                 optional = candidates$optional, tempered = tempered, ...))
  })
}

# Fixed features come first, so that the candidates of basis_auto() stay nested.
join_candidates <- function(basis, view, residuals, terms, outputs, tempered = NULL) {
  linear <- function(label) {
    features <- full_polynomial(view, 1, label, way_out = "Use cv_auto().")
    fit_features(with_cross(view, FALSE), residuals, terms, list(features), outputs,
                 c(linear = features$size), tempered = tempered)
  }
  parts <- lapply(basis, basis_candidates, view, length(outputs), linear)
  shared <- Filter(function(part) !is.null(part$shared), parts)
  shared <- shared[order(vapply(shared, function(part) length(part$sizes), 0))]
  sizes <- stats::setNames(0, "")
  for (part in shared) {
    before <- sizes[length(sizes)]
    sizes <- part$sizes + before
    if (before > 0) names(sizes) <- paste(names(before), names(sizes), sep = " + ")
  }
  own <- Filter(function(part) !is.null(part$own), parts)
  optional <- vapply(own, function(part) isTRUE(part$optional), TRUE)
  if (sum(!optional) > 1) {
    bad_argument("`basis` may hold only one basis_ridge(). Give it all the knots.")
  }
  own <- c(own[order(optional)], list(NULL))[[1]]
  list(shared = lapply(shared, `[[`, "shared"), sizes = sizes, own = own$own,
       optional = isTRUE(own$optional))
}

# What fit_nested() gives for the terms of some features. With `instrumented` it solves the
# equations of cv_stein() and cv_poisson(), whose instruments are the features themselves.
fit_features <- function(view, residuals, terms, features, ..., instrumented = TRUE) {
  terms <- with_features(terms, features, view)
  instruments <- if (instrumented) function(view) basis_columns(terms$axes, features, view)
  fit_nested(view, residuals, terms, ..., instruments = instruments)
}
