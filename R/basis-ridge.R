#' @rdname vr_basis
#' @export
basis_ridge <- function(knots = 9) {
  label <- call_label("basis_ridge", knots = check_finite(knots, "knots"))
  if (length(knots) == 1) {
    count <- check_count(knots, "knots", most = 100)
    knots <- if (count == 1) 0 else seq(-2.5, 2.5, length.out = count)
  }
  insist(!anyDuplicated(knots) && length(knots) <= 100, knots, "knots",
         "at most 100 distinct numbers")
  new_basis("basis_ridge", label, knots = sort(as.numeric(knots)))
}

#' @export
basis_candidates.basis_ridge <- function(part, view, outputs, linear) {
  list(own = ridge_features(view, linear(part$label), part$knots))
}

# Along the directions of a `linear` fit.
ridge_features <- function(view, linear, knots) {
  directions <- face(linear$coefficients, 1)
  outputs <- seq_len(ncol(directions))
  directions[1, colSums(directions^2) == 0] <- 1
  coordinates <- basis_columns(linear$terms$axes, linear$terms$features, view)
  along <- cpp_gather(cpp_mapped_columns(coordinates, directions, numeric(length(outputs))),
                      shortened_segments(view$segments, probe_draws / 5), view$threads)
  # On a skewed direction, knots at fixed distances would lie where there are no draws.
  ends <- matrix(cpp_quantiles(along, cpp_order(along, view$threads)$order, NULL,
                               rep(outputs, each = 2), rep(stats::pnorm(c(-2.5, 2.5)), ncol(along)),
                               logical(2 * ncol(along))), 2)
  spread <- ifelse(ends[2, ] > ends[1, ], (ends[2, ] - ends[1, ]) / 5, 1)
  directions <- directions / rep(spread, each = nrow(directions))
  gaps <- if (length(knots) > 1) diff(knots) else 1
  widths <- (c(gaps[1], gaps) + c(gaps, gaps[length(gaps)]))[seq_along(knots)] / 2
  each <- function(x) matrix(x, length(knots), length(outputs))
  new_ridge(directions, each(knots) + rep(colMeans(ends) / spread, each = length(knots)),
            each(widths))
}

new_ridge <- function(directions, knots, widths) {
  structure(list(directions = directions, knots = knots, widths = widths, each = nrow(knots),
                 size = length(knots)), class = "vr_ridge")
}

#' @export
feature_handle.vr_ridge <- function(features) {
  cpp_ridge_basis(features$directions, features$knots, features$widths)
}

#' @export
feature_degrees.vr_ridge <- function(features) numeric(features$size)

# The features of some outputs.
select_ridges <- function(features, kept) {
  part <- function(name) features[[name]][, kept, drop = FALSE]
  new_ridge(part("directions"), part("knots"), part("widths"))
}
