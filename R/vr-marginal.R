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
#' @param x A [vr_fit] that kept its draws, a [vr_chain] or a Stan fit; for the methods, a
#'   `vr_marginal`.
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
    if (is.null(subject$means)) {
      controlled(statistic_mean(), subject, cv_auto()$stages, checked = TRUE)
    }
  })
  marginals_of(subject$view, subject$values)
}

marginals_of <- function(view, values) {
  report <- progress_reporter("Densities", ncol(values))
  parts <- lapply(seq_len(ncol(values)), function(output) {
    report(output)
    one_marginal(view, values[, output])
  })
  stacked <- function(part) {
    tables <- lapply(parts, `[[`, part)
    data.frame(variable = rep(colnames(values), vapply(tables, nrow, 0)), do.call(rbind, tables))
  }
  new_object("vr_marginal", table = stacked("curve"), histogram = stacked("bars"),
             method = stats::setNames(vapply(parts, `[[`, "", "method"), colnames(values)),
             source = describe_chain(view$chain))
}

# The `method`, the `curve` and the `bars` of the plain histogram.
one_marginal <- function(view, values) {
  sorted <- sorted_output(values)
  shares <- function(weight) (weight %||% rep(1, length(values))) / sum(weight %||% length(values))
  weight <- shares(toward_target(view)$weight)
  reached <- cumsum(weight[sorted$order])
  cdf_at <- function(value) pmin(reached[findInterval(value, sorted$values)], 1)
  if (length(sorted$distinct) <= 100 && has_atoms(view, sorted)) {
    value <- sorted$values[sorted$distinct]
    half <- 0.2 * min(diff(value), 1)
    bars <- data.frame(low = value - half, high = value + half,
                       height = c(rowsum(shares(view$weight), values)))
    curve <- data.frame(value, density = diff(c(0, cdf_at(value))), cdf = cdf_at(value))
    return(list(method = "probabilities", curve = curve, bars = bars))
  }
  ends <- range(values)
  value <- seq(ends[1], ends[2], length.out = 512)
  curve <- if (can_use_marginals(view)) score_curve(view, values, sorted, value)
  method <- if (is.null(curve)) "kernel estimate" else "marginal score"
  if (is.null(curve)) {
    kernel <- stats::density(values, stats::bw.nrd0(values), weights = weight, n = 512,
                             from = ends[1], to = ends[2])
    curve <- data.frame(value, density = kernel$y, cdf = cdf_at(value))
  }
  breaks <- seq(ends[1], ends[2], length.out = 41)
  bin <- factor(findInterval(values, breaks, all.inside = TRUE), 1:40)
  height <- c(tapply(shares(view$weight), bin, sum, default = 0)) / diff(breaks)
  list(method = method, curve = curve,
       bars = data.frame(low = breaks[-41], high = breaks[-1], height = unname(height)))
}

# NULL where the output has no marginal law, or one that is worse than the draws' at the quartiles.
score_curve <- function(view, values, sorted, value) {
  found <- output_law(view, sorted)
  if (is.null(found)) return(NULL)
  plain <- plain_quantiles(view, values, sorted, 1:3 / 4)
  u <- index_at(found$index, c(plain$plain, value), found$ends)
  errors <- law_probabilities(found$law, u[1:3], toward_target(view))$error
  at <- cpp_law_at(found$law, u[-(1:3)])
  density <- at[, 2] / found$index$link(u[-(1:3)], deriv = 1)
  if (!isTRUE(sum(errors^2) < sum(plain$share_error^2)) || !all(is.finite(density))) return(NULL)
  data.frame(value, density = pmax(density, 0), cdf = cummax(pmin(pmax(at[, 1], 0), 1)))
}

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
