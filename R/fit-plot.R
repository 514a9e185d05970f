#' Plot a fit
#'
#' `plot()` shows each output's posterior density over the histogram of its draws, as
#' [vr_marginal()] gives it. The other types, of which the first is the default of `autoplot()`, set
#' the plain average beside the controlled one: with the 95% intervals of their Monte Carlo errors,
#' or as running means over the iterations, pooled across chains. `"trace"` and `"pairs"` show the
#' outputs' draws themselves, thinned where they are many; a [vr_chain] has only those two.
#'
#' @param x,object A [vr_fit] or a [vr_chain].
#' @param type `"intervals"`, `"running"`, `"density"`, `"trace"` or `"pairs"`. For `plot()` of a
#'   fit, `NULL` is `"density"`, or `"intervals"` for an integral or a fit without its draws.
#' @param variables `NULL` for the first twelve outputs (five for pairs), or a character or
#'   integer vector.
#' @param ... Ignored.
#' @return A ggplot object.
#' @examples
#' set.seed(1)
#' fit <- vr_ula(model_logistic(case ~ spontaneous + induced, infert))
#' plot(fit)
#' autoplot(fit)
#' autoplot(fit, "running")
#' autoplot(fit, "pairs")
#' @aliases autoplot
#' @rawNamespace export(autoplot)
#' @method autoplot vr_fit
#' @rawNamespace S3method(ggplot2::autoplot, vr_fit)
autoplot.vr_fit <- function(object, type = "intervals", variables = NULL, ...) {
  object <- check_fit(object, "object")
  picked <- plotted_variables(variables, object$table$variable)
  type <- check_choice(type, "type", c("intervals", "running", "density", draw_plots))
  if (type %in% draw_plots) return(plot_draws(as.matrix(object), object$chain, type, variables))
  if (type == "density") {
    subject <- summary_subject(object, NULL, cv_auto())
    marginals <- marginal_densities(subject$view, select_outputs(subject, picked)$outputs)
    return(autoplot.vr_marginal(marginals, seq_along(picked)))
  }
  plot <- if (type == "running") {
    plot_running_means(object, picked)
  } else {
    plot_intervals(object$table[picked, ])
  }
  plot + ggplot2::scale_colour_manual(NULL, values = c(plain = "grey50", reduced = "#0072B2")) +
    ggplot2::theme_bw()
}

#' @rdname autoplot.vr_fit
#' @export
plot.vr_fit <- function(x, type = NULL, variables = NULL, ...) {
  x <- check_fit(x, "x")
  has_density <- !is.null(x$outputs) && x$subject != "integral"
  type <- type %||% if (has_density) "density" else "intervals"
  invisible(print(autoplot.vr_fit(x, type, variables)))
}

plot_intervals <- function(table) {
  intervals <- data.frame(
    variable = factor(table$variable, table$variable),
    method = rep(c("plain", "reduced"), each = nrow(table)),
    estimate = c(table$plain, table$estimate),
    reach = stats::qnorm(0.975) * c(table$plain_mcse, table$mcse)
  )
  ggplot2::ggplot(intervals, ggplot2::aes(.data$method, .data$estimate, colour = .data$method)) +
    ggplot2::geom_pointrange(ggplot2::aes(ymin = .data$estimate - .data$reach,
                                          ymax = .data$estimate + .data$reach),
                             size = 0.2, show.legend = FALSE) +
    ggplot2::facet_wrap("variable", scales = "free_y") +
    ggplot2::labs(x = NULL, y = "mean, with its 95% Monte Carlo interval")
}

plot_running_means <- function(fit, picked) {
  batches <- fit$batches
  count <- length(batches$ends)
  time <- rep_len(seq_len(count), length(batches$weight))
  weight <- cumsum(rowsum(batches$weight, time))
  finals <- list(plain = fit$table$plain, reduced = fit$table$estimate)
  lines <- do.call(rbind, lapply(names(finals), function(method) {
    sums <- batches[[method]][, picked, drop = FALSE]
    # In fits of earlier formats the sums need not add up to zero.
    sums <- sums - outer(batches$weight, colSums(sums) / sum(batches$weight))
    running <- apply(rowsum(sums, time), 2, cumsum) / weight
    data.frame(variable = factor(rep(fit$table$variable[picked], each = count),
                                 fit$table$variable[picked]),
               method = method, iteration = batches$ends,
               mean = c(t(t(running) * batches$scale[picked] + finals[[method]][picked])))
  }))
  ggplot2::ggplot(lines, ggplot2::aes(.data$iteration, .data$mean, colour = .data$method)) +
    ggplot2::geom_line() +
    ggplot2::scale_x_continuous(n.breaks = 3) +
    ggplot2::facet_wrap("variable", scales = "free_y") +
    ggplot2::labs(y = "running mean")
}
