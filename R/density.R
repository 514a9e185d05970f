# The densities of vr_marginal().

marginal_densities <- function(view, outputs) {
  sorted <- sorted_outputs(outputs, view)
  names <- colnames(sorted$values)
  grid <- apply(sorted$values, 2, function(x) seq(min(x), max(x), length.out = 512))
  # A law counts where it is better than the draws at their quartiles.
  quartiles <- plain_quantiles(view, sorted, 1:3 / 4)
  laws <- control_laws(cv_auto(), view, outputs, rbind(matrix(quartiles$plain, 3), grid), FALSE, 3)
  parts <- lapply(seq_along(names), function(output) {
    better <- isTRUE(sum(laws$error[, output]^2) <
                       sum(quartiles$share_error[quartiles$output == output]^2))
    curve <- if (!is.null(laws) && better && all(is.finite(laws$density[, output]))) {
      data.frame(value = grid[, output], density = pmax(laws$density[-(1:3), output], 0),
                 cdf = cummax(pmin(pmax(laws$cdf[-(1:3), output], 0), 1)))
    }
    one_density(view, sorted, output, grid[, output], curve)
  })
  stacked <- function(part) {
    tables <- lapply(parts, `[[`, part)
    data.frame(variable = rep(names, vapply(tables, nrow, 0)), do.call(rbind, tables))
  }
  new_object("vr_marginal", table = stacked("curve"), histogram = stacked("bars"),
             method = stats::setNames(vapply(parts, `[[`, "", "method"), names),
             source = describe_chain(view$chain))
}

# The `method`, the `curve` and the `bars` of the plain histogram. A `curve` that is given is the
# marginal score's.
one_density <- function(view, sorted, output, value, curve) {
  values <- sorted$values[, output]
  order <- sorted$order[, output]
  shares <- function(weight) (weight %||% rep(1, length(values))) / sum(weight %||% length(values))
  weight <- shares(toward_target(view)$weight)
  cdf_at <- function(value) pmin(cumsum(weight[order])[findInterval(value, values[order])], 1)
  if (sorted$distinct[output] <= 100 && sorted$atoms[output]) {
    value <- unique(values[order])
    half <- 0.2 * min(diff(value), 1)
    bars <- data.frame(low = value - half, high = value + half,
                       height = c(rowsum(shares(view$weight), values)))
    curve <- data.frame(value, density = diff(c(0, cdf_at(value))), cdf = cdf_at(value))
    return(list(method = "probabilities", curve = curve, bars = bars))
  }
  ends <- range(values)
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
