# G - P G for some features. `noise_columns` caps a regression on the noise.
poisson_terms <- function(frame, noise_columns = NULL) {
  new_terms("vr_poisson_terms", "kept", "settled", frame = frame, noise_columns = noise_columns)
}

#' @export
with_features.vr_poisson_terms <- function(terms, features, view) {
  terms$features <- features
  terms$change <- fit_change(view, terms$frame, features, noise_columns = terms$noise_columns)
  terms
}

#' @export
term_columns.vr_poisson_terms <- function(terms, view) {
  dynamics <- chain_dynamics(view$chain, terms$frame)
  cpp_poisson_columns(dynamics, change_columns(terms$change, terms$features, dynamics, view))
}
