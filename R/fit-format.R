# In format 1 a fit did not say what it is about, nor what its `f` was. Up to format 2 it kept only
# the label of its control, and any `summary` was the default's. Up to format 3 no entry was
# flagged.
#' @export
migrate.vr_fit <- function(x) {
  if (!is.null(x$chain)) x$chain <- check_chain(x$chain)
  if (x$format == 1) {
    x$subject <- if (identical(x$sampler, "recursion")) "law" else "target"
    if (isTRUE(x$integral)) x$subject <- "integral"
    if (!is.null(x$chain) && averages_variables(x)) x$outputs <- list(f = NULL)
  }
  if (x$format <= 2 && !is.null(x$summary)) {
    if (x$control == "cv_auto()") x$method <- cv_auto() else x$summary <- NULL
  }
  if (x$format <= 3) with_no_flags(x) else x
}

with_no_flags <- function(fit) {
  fit$auxiliary <- auxiliary_names(fit$chain)
  fit$table <- without_flags(fit$table)
  if (!is.null(fit$summary)) fit$summary <- without_flags(fit$summary)
  fit
}

averages_variables <- function(fit) {
  identical(fit$table$variable, fit$chain$names) && !offers(fit$chain, "proposal") &&
    isTRUE(all.equal(cpp_moments(user_draws(fit$chain), NULL, 1)[1, ], fit$corrected$centre))
}
