# The generator applied to some features.
stein_terms <- function(axes, features = NULL) {
  new_stein_terms("vr_stein_terms", axes = axes, features = features)
}

#' @export
term_columns.vr_stein_terms <- function(terms, view) {
  dynamics <- chain_dynamics(view$chain, terms$axes)
  join_columns(lapply(terms$features, function(part) {
    cpp_generator_columns(dynamics, feature_handle(part))
  }))
}
