# The protocol of controls. A control is trained on one "problem" and applied to another, or to the
# same one with each fold corrected by a fit on the rest.
#
# A problem holds a `chain`, the standardised `values` of f (then what the controls have left of
# them), the draws' `weight`, and `segments` that say which fold each draw is in. Controls may add
# an `offset` to the mean, an `extra_variance`, or an `inflation` of the variance. Where a problem
# is `owned`, no one else holds its values, and applying a control overwrites them to save memory.

# `estimand` is "chain" or "target". `needs` lists what a chain must offer. `same_draws` controls
# are fitted on the draws that they correct. Optional flags: `removes_bias` (deals with all of the
# step bias), `pools` (a chain's result depends on the chains corrected with it), `interpolates`
# (cannot be trained ahead).
new_control <- function(class, label, estimand, needs = character(), same_draws = FALSE, ...) {
  structure(list(label = label, estimand = estimand, needs = needs, same_draws = same_draws, ...),
            class = c(class, "vr_control"))
}

# The call that made a control, as text.
call_label <- function(name, ...) {
  shown <- vapply(Filter(Negate(is.null), list(...)), function(value) {
    if (inherits(value, "vr_basis")) return(format(value))
    if (length(value) > 5) {
      "..."
    } else {
      deparse1(if (is.numeric(value)) signif(as.numeric(value), 4) else value)
    }
  }, "")
  sprintf("%s(%s)", name, paste(names(shown), shown, sep = " = ", collapse = ", "))
}

check_control <- function(control, name = "control") {
  insist(inherits(control, "vr_control"), control, name, "a control, such as cv_auto()")
}

#' @export
print.vr_control <- function(x, ...) {
  cat(sprintf("<vr_control> %s\n", x$label))
  invisible(x)
}

chain_offers <- function(chain) {
  record <- chain$record
  if (!is.null(chain$proposal)) return("proposal")
  c("draws", if (!is.null(chain$sampler)) "moves", if (!is.null(record$score)) "score",
    if (!is.null(record$score) || !is.null(record$drift)) "generator")
}

check_served <- function(control, chain) {
  offers <- chain_offers(chain)
  lacking <- setdiff(control$needs, offers)
  if (length(lacking) == 0) return(control)
  reasons <- c(draws = "a Markov chain", moves = "a chain from one of this package's samplers",
               score = "the gradient of a log density", generator = "a gradient or a drift",
               proposal = "the points of vr_integrate()")
  fail("unsupported_control", "%s needs %s. These draws can take %s.", control$label,
       reasons[[lacking[1]]], paste0(controls_served(offers), "()", collapse = ", "))
}

# Refuses a polynomial that no number of draws would allow, before any work is done.
check_affordable <- function(control, dim) {
  lapply(control$stages, check_affordable, dim)
  if (is.null(control$coordinates) && !"proposal" %in% control$needs) {
    check_column_limit(count_monomials(dim, control[["degree"]] %||% 0), control$label,
                       "Lower the degree, pick `coordinates` in cv_zv(), or use cv_auto().")
  }
}

# Asks every constructor, so that no list of controls has to be kept.
controls_served <- function(offers) {
  package <- topenv(environment())
  names <- setdiff(sort(grep("^cv_", getNamespaceExports(package), value = TRUE)), "cv_stack")
  Filter(function(name) all(get(name, package)()$needs %in% offers), names)
}

# `f` and `standard` (see standardise()) let a control evaluate the outputs at further points.
new_problem <- function(chain, values, threads, cross = TRUE, f = NULL, standard = NULL) {
  segments <- fold_segments(chain)
  list(chain = chain, f = f, standard = standard[c("centre", "scale")], values = values,
       weight = draw_weights(chain), segments = segments,
       folds = max(segments[, 4]), cross = cross, threads = threads,
       owned = FALSE, offset = 0, extra_variance = 0, inflation = 1, draws = draw_count(chain))
}

# Sets the values to shift + row_factor * (values - centre).
shrink_values <- function(problem, centre, row_factor, shift = centre) {
  problem$values <- cpp_rescale(problem$values, problem$owned, centre, 1 + 0 * centre, row_factor,
                                shift, problem$threads)
  problem
}

# R lets garbage grow with the heap, which on a long chain is hundreds of MB.
release_memory <- function(chain) if (length(chain$record$state) > 4e6) gc(verbose = FALSE)

# Columns: chain, first draw, count, fold. Chains are folds, ten at most; a lone chain is cut in
# five.
fold_segments <- function(chain) {
  if (chain$chains > 1) {
    return(cbind(seq_len(chain$chains), 1, chain$n, (seq_len(chain$chains) - 1) %% 10 + 1))
  }
  ends <- round(chain$n * 0:5 / 5)
  cbind(1, ends[-6] + 1, diff(ends), 1:5)
}

# The segments for a fit that has `fits` sets of coefficients: one, or one per fold.
segments_for <- function(problem, fits) {
  if (fits == 1) whole_chains(problem$chain) else problem$segments
}

# For each set of coefficients, the folds that it may learn from.
training_folds <- function(problem) {
  folds <- seq_len(problem$folds)
  if (problem$cross) lapply(folds, function(fold) folds[-fold]) else list(folds)
}

# Returns a "fitted": plain data with a `report` of what it is, for all outputs or for each.
train_control <- function(control, problem) UseMethod("train_control")

# Returns the problem with the control's terms subtracted, and the report added.
apply_fitted <- function(fitted, problem) UseMethod("apply_fitted")

new_fitted <- function(class, report, ...) structure(list(report = report, ...), class = class)

add_report <- function(problem, report) {
  before <- problem$report %||% ""
  report <- rep_len(report, ncol(problem$values))
  problem$report <- paste0(before, ifelse(before == "" | report == "", "", ", then "), report)
  problem
}

# Like train_control(), but a same-draw control waits for the draws that it is to correct.
prepare_control <- function(control, problem) {
  if (control$same_draws && !isTRUE(problem$pilot)) {
    return(new_fitted("vr_deferred", "", control = control))
  }
  train_control(control, problem)
}

#' @export
apply_fitted.vr_deferred <- function(fitted, problem) correct(fitted$control, problem)

# Trains on `problem` and corrects it.
correct <- function(control, problem) {
  fitted <- train_control(control, problem)
  fitted$corrected %||% apply_fitted(fitted, problem)
}
