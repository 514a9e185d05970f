# G - P G for some features.
poisson_terms <- function(axes) new_terms("vr_poisson_terms", "kept", "settled", axes = axes)

#' @export
with_features.vr_poisson_terms <- function(terms, features, view) {
  terms$features <- features
  if (length(features) > 0) terms$change <- fit_change(view, terms$axes, features)
  terms
}

#' @export
term_columns.vr_poisson_terms <- function(terms, view) {
  dynamics <- chain_dynamics(view$chain, terms$axes)
  cpp_poisson_columns(dynamics, change_columns(terms$change, terms$features, dynamics, view))
}
