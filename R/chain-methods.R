# Printing a chain, and handing its draws to other packages.

# With its `tuning`, which only the print of a chain and a regression's summary() show.
describe_chain <- function(chain, n = chain$n, tuning = FALSE) {
  sizes <- sprintf("%s of %s", plural(chain$chains, "chain"), plural(n, "draw"))
  if (!offers(chain, "moves")) return(paste0(sizes, if (!is.null(chain$weights)) ", weighted"))
  paste(c(paste0(chain$sampler$label, ": ", sizes), if (tuning) tuning_words(chain),
          chain$model$success), collapse = ", ")
}

tuning_words <- function(chain) {
  step <- paste(signif(unique(chain$step[c(1, length(chain$step))]), 3), collapse = " to ")
  whitened <- if (!is.null(chain$whitening)) {
    sprintf(" (whitened%s)", if (isTRUE(chain$sampler$crank_nicolson)) ", Crank-Nicolson" else "")
  }
  c(if (thin_of(chain$sampler) > 1) sprintf("thinned by %d", thin_of(chain$sampler)),
    if (chain$sampler$name != "recursion") paste0("step ", step, whitened),
    if (offers(chain, "acceptance")) sprintf("%.0f%% accepted", 100 * acceptance_rate(chain)))
}

#' @rdname vr_chain
#' @export
print.vr_chain <- function(x, ...) {
  cat(sprintf("<vr_chain> %s\n%s: %s\n", describe_chain(check_chain(x, "x"), tuning = TRUE),
              plural(length(x$names), "variable"), quoted(x$names, 10)))
  invisible(x)
}

#' @rdname vr_chain
#' @export
as.array.vr_chain <- function(x, ...) by_chain(as.matrix(x), x$chains, x$names)

#' @rdname vr_chain
#' @export
as.matrix.vr_chain <- function(x, ...) user_draws(check_chain(x, "x"))

by_chain <- function(values, chains, names) {
  array(values, c(nrow(values) / chains, chains, ncol(values)),
        list(iteration = NULL, chain = NULL, variable = names))
}

#' @rdname vr_chain
#' @method as_draws vr_chain
#' @rawNamespace S3method(posterior::as_draws, vr_chain)
as_draws.vr_chain <- function(x, ...) weighted_draws(as.matrix(x), x)

# `values` has a row per draw of the chain.
weighted_draws <- function(values, chain) {
  draws <- posterior::as_draws_array(by_chain(values, chain$chains, colnames(values)))
  weights <- draw_weights(chain)
  if (is.null(weights)) draws else posterior::weight_draws(draws, weights)
}

#' @rdname vr_chain
#' @method as.mcmc.list vr_chain
#' @rawNamespace S3method(coda::as.mcmc.list, vr_chain)
as.mcmc.list.vr_chain <- function(x, ...) coda_chains(as.matrix(x), x)

coda_chains <- function(values, chain) {
  coda::mcmc.list(lapply(seq_len(chain$chains) - 1, function(before) {
    coda::mcmc(values[before * chain$n + seq_len(chain$n), , drop = FALSE])
  }))
}

#' @rdname vr_chain
#' @export
as.data.frame.vr_chain <- function(x, ...) {
  as.data.frame(posterior::as_draws_df(as_draws.vr_chain(x)))
}
