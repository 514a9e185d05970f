#' @rdname vr_summary_methods
#' @method autoplot vr_summary
#' @rawNamespace S3method(ggplot2::autoplot, vr_summary)
autoplot.vr_summary <- function(object, variables = NULL, ...) {
  object <- check_summary(object, "object")
  rows <- forest_rows(object[variables %||% match(shown_names(object), summary_names(object))])
  ggplot2::ggplot(mapping = ggplot2::aes(y = .data$variable)) +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$low, xmax = .data$high,
                                         linewidth = .data$depth), rows$spans, colour = "#0072B2") +
    ggplot2::geom_point(ggplot2::aes(.data$centre, fill = .data$flagged), rows$points, shape = 21,
                        size = 2.2) +
    ggplot2::scale_linewidth(range = c(0.6, 0.6 * max(rows$spans$depth)), guide = "none") +
    ggplot2::scale_fill_manual(values = c("FALSE" = "black", "TRUE" = "white"), guide = "none") +
    ggplot2::labs(x = rows$label, y = NULL,
                  caption = if (any(rows$points$flagged)) "Hollow: flagged, see ?vr_warnings") +
    ggplot2::theme_bw()
}

#' @rdname vr_summary_methods
#' @export
plot.vr_summary <- function(x, ...) invisible(print(autoplot.vr_summary(x, ...)))

# The `points`, at the medians or else the means; the `spans` between quantiles, paired from the
# outside in, or else of an sd either way; and a `label` that says which.
forest_rows <- function(summary) {
  wide <- as.matrix(summary)
  variable <- factor(rownames(wide), rev(rownames(wide)))
  columns <- 2 + order(summary_probs(summary))
  depths <- seq_len(length(columns) %/% 2)
  lows <- columns[depths]
  highs <- rev(columns)[depths]
  if (length(depths) > 0) {
    centre <- match("50%", colnames(wide), nomatch = 1)
    spans <- data.frame(variable, low = c(wide[, lows]), high = c(wide[, highs]),
                        depth = rep(depths, each = nrow(wide)))
    words <- paste(colnames(wide)[lows], "to", colnames(wide)[highs], collapse = " and ")
    drawn <- c(centre, lows, highs)
  } else {
    centre <- 1
    spans <- data.frame(variable, low = wide[, 1] - wide[, 2], high = wide[, 1] + wide[, 2],
                        depth = 1)
    words <- "one sd either way"
    drawn <- 1:2
  }
  flagged <- rowSums(wide_column(summary$table, "flag")[, drawn, drop = FALSE] != "") > 0
  list(points = data.frame(variable, centre = wide[, centre], flagged), spans = spans,
       label = sprintf("posterior %s, with %s", if (centre == 1) "mean" else "median", words))
}
