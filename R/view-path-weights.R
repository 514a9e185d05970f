# The weights under which ULA's draws follow the target; see src/summary/ula_path.cpp.

# NULL where there are no usable ones. A sampler that had to check them has left them in the chain.
view_path_weights <- function(view) {
  made_once(view$made, "path_weights",
            view$chain$path_weights %||% path_weights(view$chain, view$threads, view$run_draws))
}

# The view whose weighted draws follow the target, as nearly as can be had.
toward_target <- function(view) {
  path <- view_path_weights(view)
  if (is.null(path)) return(view)
  reweighted(view, if (is.null(view$weight)) path else path * view$weight)
}
