check_marginal <- function(x, name = "x") {
  check_object(x, name, "vr_marginal", "densities from vr_marginal()")
}

#' @rdname vr_marginal
#' @export
as.data.frame.vr_marginal <- function(x, ...) check_marginal(x)$table

#' @rdname vr_marginal
#' @export
print.vr_marginal <- function(x, ...) {
  cat(sprintf("<vr_marginal> %s\n", check_marginal(x)$source))
  groups <- split(names(x$method), x$method)
  say(sprintf("By %s: %s.", names(groups), vapply(groups, quoted, "", 10)),
      "See autoplot() and as.data.frame().")
  invisible(x)
}

#' @rdname vr_marginal
#' @method autoplot vr_marginal
#' @rawNamespace S3method(ggplot2::autoplot, vr_marginal)
autoplot.vr_marginal <- function(object, variables = NULL, ...) {
  method <- check_marginal(object, "object")$method
  shown <- names(method)[plotted_variables(variables, names(method))]
  rows <- function(table, kept = shown) {
    table$variable <- factor(table$variable, shown)
    table[table$variable %in% kept, ]
  }
  discrete <- names(which(method == "probabilities"))
  curve <- ggplot2::aes(.data$value, .data$density)
  ggplot2::ggplot() +
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$low, xmax = .data$high, ymax = .data$height),
                       rows(object$histogram), ymin = 0, fill = "grey80") +
    ggplot2::geom_line(curve, rows(object$table, setdiff(shown, discrete)), colour = "#0072B2") +
    ggplot2::geom_point(curve, rows(object$table, discrete), colour = "#0072B2") +
    ggplot2::expand_limits(y = 0) +
    ggplot2::facet_wrap("variable", scales = "free") +
    ggplot2::labs(x = NULL, y = "density") +
    ggplot2::theme_bw()
}

#' @rdname vr_marginal
#' @export
plot.vr_marginal <- function(x, ...) invisible(print(autoplot.vr_marginal(x, ...)))
