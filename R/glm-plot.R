#' Plots of a regression
#'
#' `plot()` and `autoplot()` show the credible intervals, the densities or the draws.
#' `bayesplot::pp_check()` sets the response beside data sets simulated from the fit. bayesplot's
#' `mcmc_*()` plots take the fit as it is.
#'
#' @param x,object A `vr_glm`.
#' @param type For `plot()`: `"intervals"`, `"density"`, `"trace"` or `"pairs"`. For `pp_check()`,
#'   the same as `plotfun`.
#' @param variables `NULL` for all, or a character or integer vector of some.
#' @param plotfun A string: the name of a `ppc_*()` plot of bayesplot, with or without its prefix.
#' @param nreps,ndraws Whole number of simulated data sets; the two mean the same. By default as
#'   many as the plot can show.
#' @param seed `NULL`, or a whole number that seeds this call alone.
#' @param ... For `pp_check()`, further arguments of that plot. Its `group` and `x` may be the names
#'   of variables in the model. Otherwise, for `autoplot()`.
#' @return A ggplot object.
#' @examples
#' set.seed(1)
#' fit <- vr_glm(breaks ~ wool + tension, poisson, warpbreaks)
#' plot(fit, variables = -1)
#' if (requireNamespace("bayesplot", quietly = TRUE)) bayesplot::pp_check(fit, "stat", stat = "sd")
#' @method autoplot vr_glm
#' @rawNamespace S3method(ggplot2::autoplot, vr_glm)
autoplot.vr_glm <- function(object, type = "intervals", variables = NULL, ...) {
  fit <- unwrapped(object, "object")
  if (is.numeric(variables)) variables <- seq_along(coef(fit))[variables]
  if (check_choice(type, "type", c("intervals", "density", draw_plots)) != "intervals") {
    return(autoplot.vr_fit(fit, type, variables))
  }
  autoplot.vr_summary(vr_summary(fit, control = fit$method, variables = variables))
}

#' @rdname autoplot.vr_glm
#' @export
plot.vr_glm <- function(x, ...) invisible(print(autoplot.vr_glm(x, ...)))

# Registered by guard_generics().
pairs.vr_glm <- function(x, ...) plot(x, "pairs", ...)

#' @rdname autoplot.vr_glm
#' @method pp_check vr_glm
#' @rawNamespace S3method(bayesplot::pp_check, vr_glm)
pp_check.vr_glm <- function(object, plotfun = type, nreps = ndraws, seed = NULL, ...,
                            type = "dens_overlay", ndraws = NULL) {
  name <- if (is.character(plotfun)) paste0("ppc_", sub("^ppc_", "", plotfun))
  known <- grep("^ppc_loo|_data$", getNamespaceExports("bayesplot"), value = TRUE, invert = TRUE)
  insist(length(name) == 1 && name %in% known, plotfun, "plotfun",
         "the name of a plot in bayesplot::available_ppc(), other than those of loo")
  rows <- glm_rows(object, NULL, "response")
  shown <- rows$times > 0 & rows$size > 0
  rows <- lapply(rows, take_rows, shown)
  count <- nreps %||% min(default_replicates(name), draw_count(object$fit$chain))
  simulated <- with_own_seed(seed, simulated_responses(object, rows, some_draws(object, count)))
  extras <- list(...)
  data <- cbind(object$frame, object$variables)
  for (argument in intersect(c("group", "x"), names(extras))) {
    value <- extras[[argument]]
    if (is.character(value) && length(value) == 1) {
      value <- data[[check_choice(value, argument, names(data))]]
    }
    extras[[argument]] <- if (length(value) == length(shown)) value[shown] else value
  }
  plot_of <- function(...) getExportedValue("bayesplot", name)(rows$y, simulated, ...)
  do.call(plot_of, extras)
}

# A curve for each, a panel for each, or a summary over many.
default_replicates <- function(name) {
  if (grepl("overlay", name)) return(50)
  if (grepl("stat|avg|intervals|ribbon|bars|rootogram|violin|pit|km", name)) 1000 else 8
}
