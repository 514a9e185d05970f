# Compares the gradient with differences, at `points` on the whitened scale. Any one reach may
# agree, and a minority of points may disagree, so a kink does none.
check_gradient <- function(model, whitening, points) {
  target <- working_target(model, whitening)
  dim <- model$dim
  directions <- if (dim <= 30) diag(dim) else matrix(stats::rnorm(dim * 5), dim) / sqrt(dim)
  slopes <- lapply(seq_len(ncol(points)), function(i) {
    at <- function(reach) cpp_evaluate(target, points[, i] + reach * directions, FALSE)$log_density
    here <- cpp_evaluate(target, points[, i], TRUE)
    given <- drop(crossprod(directions, here$score))
    found <- matrix(vapply(10^-(2:6), function(h) (at(h) - at(-h)) / (2 * h), given), ncol = 5)
    # One steep term can make the density so low that differences along the others are rounded.
    rounding <- 4 * .Machine$double.eps * abs(here$log_density) / 1e-3
    gap <- (abs(found - given) - rounding) / (abs(given) + abs(found) + 0.01)
    if (any(rowSums(is.finite(found)) == 0)) return(NULL)
    list(given = given, found = found[, 3], wrong = rowSums(gap < 1e-3, na.rm = TRUE) == 0)
  })
  slopes <- Filter(Negate(is.null), slopes)
  wrong <- Filter(function(slope) any(slope$wrong), slopes)
  if (length(wrong) == 0 || length(wrong) < length(slopes) / 2) return(invisible())
  pooled <- function(part) unlist(lapply(wrong, `[[`, part))
  culprits <- if (dim <= 30) paste(" for", quoted(model$names[wrong[[1]]$wrong])) else ""
  fail("bad_gradient", "`gradient` does not match differences of the log density%s.%s", culprits,
       gradient_hint(pooled("given") / pooled("found")))
}

gradient_hint <- function(ratios) {
  ratio <- stats::median(ratios, na.rm = TRUE)
  if (isTRUE(all(abs(ratios / ratio - 1) < 0.02)) && abs(ratio + 1) < 0.02) {
    " It has the wrong sign: give the gradient of the log density, not of its negative."
  } else if (isTRUE(all(abs(ratios / ratio - 1) < 0.02))) {
    sprintf(" It is off by a factor of %.3g.", ratio)
  } else {
    " Check its sign and its constant factors."
  }
}
