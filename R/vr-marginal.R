#' Marginal densities
#'
#' The posterior density and distribution function of each output, over the range of its draws.
#'
#' A monotone function of a linear combination of the variables gets them from the score of its
#' marginal law, as in [vr_summary()]. That needs no bandwidth, and is far more precise than a
#' kernel estimate. Any other output gets [stats::density()] and the draws' own distribution
#' function, and one with at most 100 values the probability of each. Printing says which was used.
#'
#' @inheritParams vr_summary
#' @param x A [vr_fit] that kept its draws, a [vr_glm()], a [vr_chain] or a Stan fit; for the
#'   methods, a `vr_marginal`.
#' @param object A `vr_marginal`.
#' @param variables `NULL` for the first twelve outputs, or a character or integer vector.
#' @param ... For `plot()`, `variables`. Otherwise ignored.
#' @return A `vr_marginal`. `as.data.frame()` gives the columns `variable`, `value`, `density` and
#'   `cdf`, with 512 values per continuous output. `autoplot()` gives a ggplot object that draws
#'   each density over the histogram of the draws, and `plot()` shows it.
#' @examples
#' set.seed(1)
#' fit <- vr_mala(model_logistic(case ~ spontaneous + induced, infert), n = 500)
#' odds <- vr_marginal(fit, ~ exp(induced))
#' head(as.data.frame(odds))
#' autoplot(odds)
#' @export
vr_marginal <- function(x, f = NULL) {
  once_per_warning({
    subject <- summary_subject(x, f, cv_auto())
    # For their warnings.
    table <- estimate_subject(subject, list(statistic_mean()))
    # A density needs no mean.
    warn_of_flags(table[!table$flag %in% c("no_moment", "heavy_output"), ])
  })
  marginal_densities(subject$view, subject$outputs)
}
