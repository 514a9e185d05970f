#' Plot a comparison
#'
#' `plot_boxplot()` and `plot_violin()` show each method's estimates over the replicates, with a
#' dashed line at the truth if the comparison has one. `plot_convergence()` shows the error against
#' `n` on log scales, for a comparison run at several `n`: the root mean squared error if the truth
#' is known, else the standard deviation.
#'
#' Spreads often differ a thousandfold, so each method's variance reduction factor (VRF) is printed
#' above its box, or at the end of its line. To see the narrow ones, use
#' `scales = "free"` or leave the wide ones out with `methods`. The colours are Okabe and Ito's,
#' which colour-blind readers can tell apart; beyond eight methods they repeat, with other symbols.
#'
#' @param x,object A `vr_comparison` from [vr_compare()]. With several `n`, boxes and violins show
#'   the largest.
#' @param methods,variables `NULL` for all, or a character vector of those to show.
#' @param band `TRUE` to shade where 95% of plain averages would fall with a chain 100 times longer,
#'   or a number for another factor. The band is the plain spread over the root of that factor,
#'   about the truth or else the most precise method's mean.
#' @param scales `"shared"` for one axis per variable, or `"free"` for one per method too.
#' @param type `"boxplot"`, `"violin"` or `"convergence"`.
#' @param ... Passed to the plot that `type` names.
#' @return A ggplot object.
#' @examples
#' set.seed(1)
#' controls <- list(martingale = cv_lag(), zv = cv_zv(3))
#' study <- vr_compare(model_mixture(c(-0.7, 0.7)), NULL, controls, replicates = 30, truth = 0,
#'                     n = c(250, 1000), step = 0.2)
#' plot_boxplot(study, band = TRUE)
#' plot_violin(study, scales = "free")
#' plot_convergence(study)
#' @export
plot_boxplot <- function(x, methods = NULL, variables = NULL, band = FALSE, scales = "shared") {
  plot_spreads(x, methods, variables, band, scales) +
    ggplot2::geom_boxplot(outlier.size = 0.7, width = 0.6) +
    vrf_labels(x, methods, variables)
}

#' @rdname plot_boxplot
#' @export
plot_violin <- function(x, methods = NULL, variables = NULL, band = FALSE, scales = "shared") {
  plot_spreads(x, methods, variables, band, scales) +
    ggplot2::geom_violin(scale = "width", width = 0.8) +
    vrf_labels(x, methods, variables)
}

#' @rdname plot_boxplot
#' @export
plot_convergence <- function(x, methods = NULL, variables = NULL) {
  if (!check_comparison(x)$several_n) {
    bad_argument("`x` has one sample size only. Give vr_compare() a vector `n`.")
  }
  table <- shown_rows(summary(x), methods, variables)
  table$error <- sqrt(table$mse %||% table$variance)
  table <- table[table$error > 0, ]
  symbols <- stats::setNames(rep_len(c(16, 17, 15, 18, 1, 2, 0), length(x$methods)), x$methods)
  ggplot2::ggplot(table, ggplot2::aes(.data$n, .data$error, colour = .data$method)) +
    ggplot2::geom_line() +
    ggplot2::geom_point(ggplot2::aes(shape = .data$method), size = 2) +
    ggplot2::geom_text(ggplot2::aes(y = .data$height, label = format_vrf(.data$vrf)),
                       line_ends(table), hjust = -0.15, size = 3, show.legend = FALSE) +
    ggplot2::scale_colour_manual(values = method_colours(x)[levels(table$method)]) +
    ggplot2::scale_shape_manual(values = symbols[levels(table$method)]) +
    ggplot2::scale_x_log10(expand = ggplot2::expansion(c(0.05, 0.25))) +
    ggplot2::scale_y_log10() +
    ggplot2::facet_wrap("variable", scales = "free_y") +
    ggplot2::labs(y = if (is.null(x$truth)) "standard deviation" else "root mean squared error",
                  colour = NULL, shape = NULL) +
    ggplot2::theme_bw()
}

#' @rdname plot_boxplot
#' @method autoplot vr_comparison
#' @rawNamespace S3method(ggplot2::autoplot, vr_comparison)
autoplot.vr_comparison <- function(object, type = "boxplot", ...) {
  plots <- list(boxplot = plot_boxplot, violin = plot_violin, convergence = plot_convergence)
  plots[[check_choice(type, "type", names(plots))]](object, ...)
}

utils::globalVariables(".data")

# Factors keep the order in which the user gave methods and variables.
shown_rows <- function(table, methods, variables) {
  for (column in c("method", "variable")) {
    known <- unique(table[[column]])
    picked <- pick_variables(if (column == "method") methods else variables, known,
                             paste0(column, "s"))
    table[[column]] <- factor(table[[column]], known[unique(picked)])
  }
  table[!is.na(table$method) & !is.na(table$variable), ]
}

# A method keeps its colour whichever others are shown.
method_colours <- function(comparison) {
  others <- grDevices::palette.colors(palette = "Okabe-Ito")[c(6, 2, 4, 7, 3, 8, 5)]
  methods <- comparison$methods
  stats::setNames(c("grey55", rep_len(others, length(methods) - 1)), methods)
}

format_vrf <- function(vrf) {
  shown <- ifelse(vrf < 1e6, prettyNum(signif(vrf, 2 + (vrf >= 100)), big.mark = ",",
                                       scientific = FALSE), sprintf("%.1e", vrf))
  paste("VRF", shown)
}

vrf_labels <- function(x, methods, variables) {
  table <- shown_rows(summary(x), methods, variables)
  if (x$several_n) table <- table[table$n == max(table$n), ]
  ggplot2::geom_text(ggplot2::aes(y = Inf, label = format_vrf(.data$vrf)), table, vjust = 1.5,
                     size = 3)
}

# The rows at the largest n, each with a `height` for its label that clears the one below.
line_ends <- function(table) {
  do.call(rbind, lapply(split(table, table$variable, drop = TRUE), function(rows) {
    ends <- rows[rows$n == max(rows$n), ]
    ends <- ends[order(ends$error), ]
    room <- 0.06 * diff(range(log(rows$error))) * seq_len(nrow(ends))
    ends$height <- exp(cummax(log(ends$error) - room) + room)
    ends
  }))
}

plot_spreads <- function(x, methods, variables, band, scales) {
  everything <- check_comparison(x)$estimates
  everything <- everything[everything$n == max(everything$n), ]
  estimates <- shown_rows(everything, methods, variables)
  marks <- reference_marks(everything, levels(estimates$variable), x$truth, band)
  mapping <- ggplot2::aes(.data$method, .data$estimate, fill = .data$method)
  plot <- ggplot2::ggplot(estimates, mapping) +
    ggplot2::scale_x_discrete(NULL) +
    # A sharp control's estimates agree in more digits than ggplot2 prints.
    ggplot2::scale_y_continuous(labels = function(y) format(y, digits = 12, trim = TRUE),
                                expand = ggplot2::expansion(c(0.05, 0.15))) +
    ggplot2::scale_fill_manual(values = method_colours(x), guide = "none") +
    ggplot2::theme_bw()
  if (!isFALSE(band)) {
    plot <- plot + ggplot2::geom_rect(ggplot2::aes(ymin = .data$low, ymax = .data$high), marks,
                                      xmin = -Inf, xmax = Inf, fill = "#009E73", alpha = 0.25,
                                      inherit.aes = FALSE)
  }
  if (!is.null(x$truth)) {
    plot <- plot + ggplot2::geom_hline(ggplot2::aes(yintercept = .data$centre), marks,
                                       linetype = "dashed")
  }
  plot + spread_panels(estimates, check_choice(scales, "scales", c("shared", "free")))
}

spread_panels <- function(estimates, scales) {
  if (scales == "shared") return(ggplot2::facet_wrap("variable", scales = "free_y"))
  count <- nlevels(estimates$method)
  panels <- if (nlevels(estimates$variable) == 1) {
    list(ggplot2::facet_wrap("method", scales = "free", ncol = if (count > 4) 3 else count),
         ggplot2::labs(y = levels(estimates$variable)))
  } else {
    list(ggplot2::facet_wrap(c("variable", "method"), scales = "free", ncol = count))
  }
  blank <- ggplot2::element_blank()
  c(panels, list(ggplot2::theme(axis.text.x = blank, axis.ticks.x = blank)))
}

reference_marks <- function(estimates, variables, truth, band) {
  longer <- if (is.logical(band)) 100 * check_flag(band, "band") else check_positive(band, "band")
  do.call(rbind, lapply(variables, function(variable) {
    own <- estimates[estimates$variable == variable, ]
    by_method <- split(own$estimate, own$method)
    spreads <- vapply(by_method, stats::sd, 0)
    centre <- if (is.null(truth)) mean(by_method[[which.min(spreads)]]) else truth[[variable]]
    reach <- stats::qnorm(0.975) * spreads[["plain"]] / sqrt(longer)
    data.frame(variable = factor(variable, variables), centre = centre, low = centre - reach,
               high = centre + reach)
  }))
}
