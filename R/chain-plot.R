# Traces and pairs of the draws.

draw_plots <- c("trace", "pairs")

#' @rdname autoplot.vr_fit
#' @method autoplot vr_chain
#' @rawNamespace S3method(ggplot2::autoplot, vr_chain)
autoplot.vr_chain <- function(object, type = "trace", variables = NULL, ...) {
  plot_draws(as.matrix(object), object, check_choice(type, "type", draw_plots), variables)
}

#' @rdname autoplot.vr_fit
#' @export
plot.vr_chain <- function(x, type = "trace", variables = NULL, ...) {
  invisible(print(autoplot.vr_chain(x, type, variables)))
}

# `values` has a row per draw of the chain.
plot_draws <- function(values, chain, type, variables) {
  picked <- plotted_variables(variables, colnames(values), if (type == "pairs") 5 else 12)
  # More would only overplot.
  times <- evenly(chain$n, max(20, 4000 / chain$chains))
  values <- values[rows_at(times, chain$n, chain$chains), picked, drop = FALSE]
  draws <- data.frame(iteration = times, chain = gl(chain$chains, length(times)))
  plot <- if (type == "pairs") plot_pairs(values, draws) else plot_traces(values, draws)
  plot + ggplot2::scale_colour_viridis_d(end = 0.85, guide = "none") + ggplot2::theme_bw()
}

plot_traces <- function(values, draws) {
  lines <- data.frame(draws, value = c(values),
                      variable = gl(ncol(values), nrow(values), labels = colnames(values)))
  ggplot2::ggplot(lines, ggplot2::aes(.data$iteration, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.2, alpha = 0.7) +
    ggplot2::scale_x_continuous(n.breaks = 3) +
    ggplot2::facet_wrap("variable", scales = "free_y") +
    ggplot2::labs(y = "draws, with a colour for each chain")
}

plot_pairs <- function(values, draws) {
  if (ncol(values) < 2) bad_argument("Pairs need two `variables`. For one, use the type \"trace\".")
  pairs <- which(lower.tri(diag(ncol(values))), arr.ind = TRUE)
  panel <- function(side) {
    rep(factor(colnames(values), colnames(values))[pairs[, side]], each = nrow(values))
  }
  points <- data.frame(draws, x = c(values[, pairs[, 2]]), y = c(values[, pairs[, 1]]),
                       across = panel(2), down = panel(1))
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y, colour = .data$chain)) +
    ggplot2::geom_point(size = 0.3, alpha = 0.3) +
    ggplot2::scale_x_continuous(n.breaks = 4, guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    ggplot2::facet_grid(down ~ across, scales = "free") +
    ggplot2::labs(x = "draws, with a colour for each chain", y = NULL)
}
