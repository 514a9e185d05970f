# Telling a summary across draws, such as median(a), from a function of one draw, such as
# median(c(a, b)). Read draw by draw, the first summarises a single number and so gives a wrong
# answer in silence. We watch `f` on a few draws for that. Its values cannot tell, since sum(a^2)
# has those of a helper that sums a draw's squares; nor can its text, which hides what helpers get.

summary_functions <- list(
  # Of a single number, these can only have been meant for the draws.
  telling = c("median", "quantile", "fivenum", "summary", "sd", "var", "cov", "cor", "IQR", "mad",
              "ecdf", "density", "rank", "scale", "table", "acf", "hist"),
  # Code for any dimension gives these a single number in good faith, but a formula does not.
  doubtful = c("mean", "weighted.mean", "min", "max", "range", "cumsum", "cumprod", "cummin",
               "cummax", "sort", "order", "rev", "diff", "which.min", "which.max"),
  innocent = c("sum", "prod", "any", "all")
)

# evaluate_by_row(), unless `f` turns out to summarise. A formula's `stems` are its vectors that
# have one element, such as b for b[1].
evaluate_each_draw <- function(f, draws, is_formula = FALSE, stems = NULL) {
  probes <- draws[probe_rows(draws, 12, 10), , drop = FALSE]
  suspects <- lone_summaries(f, probes, is_formula, stems)
  culprit <- utils::head(names(suspects)[suspects], 1)
  if (length(culprit) > 0 && !averages_the_same(f, probes)) refuse_summary(culprit)
  values <- evaluate_by_row(f, draws, function() explain_matrix_result(f, probes))
  if (length(culprit) > 0 && !averages_the_same(f, draws, values)) refuse_summary(culprit)
  if (!is_formula && ncol(values) == 1) refuse_column_summary(f, probes)
  if (is_formula || length(suspects) > 0) refuse_degenerate(f, probes, names(suspects))
  values
}

summary_remedy <- "Each draw must get a value of its own. For the sd, quantiles or other summaries
                   across draws, use vr_summary()."

refuse_summary <- function(calls) {
  within <- isTRUE(grepl("^(var|scale)\\(x\\)$", calls[1]))
  fail(c("across_draws", "bad_f"), paste0("`f` summarises across draws%s. ", summary_remedy, "%s"),
       if (length(calls) > 0) paste(", in", quoted(calls[1])) else "",
       if (within) " For the coordinates of one draw, write c(x)." else "")
}

# For an `f` that cannot take one draw. If it takes a matrix, its rows have been seen to depend on
# each other, or on chance.
explain_matrix_result <- function(f, probes) {
  seed <- current_seed()
  keeping_seed({
    result <- quietly(unlist(f(probes)))
    random <- !identical(current_seed(), seed)
  })
  if (!is.numeric(result) && !is.logical(result)) return(invisible())
  if (!random) refuse_summary(NULL)
  fail("bad_f", "`f` draws random numbers, so write it for one draw, as in
        function(x) rnorm(1, x[\"mu\"]), or give its values.")
}

# The calls that were only ever given a single number, which changed with the draw. Each is TRUE if
# that settles it.
lone_summaries <- function(f, probes, is_formula, stems) {
  watch <- list2env(list(dim = ncol(probes), stems = stems, settles = logical()))
  own_name <- Find(function(name) identical(f, get0(name, asNamespace("stats"))),
                   c(summary_functions$telling, "mean"))
  reader <- watched(f, own_name %||% "f", watch, is_formula)
  seen <- lapply(seq_len(nrow(probes)), function(i) {
    watch$inputs <- list()
    x <- probes[i, ]
    quietly(keeping_seed(reader(x)))
    watch$inputs
  })
  lone <- Filter(function(call) {
    inputs <- Filter(Negate(is.null), lapply(seen, `[[`, call))
    !anyNA(unlist(inputs)) && length(unique(inputs)) > 1
  }, names(watch$settles))
  watch$settles[lone]
}

# `fun` with the summary functions in its code reporting to `watch`, and those in its helpers too.
watched <- function(fun, name, watch, in_formula, depth = 5) {
  if (!is_made_function(fun)) return(reporting(fun, name, watch, in_formula))
  if (depth == 0) return(fun)
  own <- new.env(parent = environment(fun))
  for (used in unique(all.names(body(fun)))) {
    inner <- get0(used, environment(fun))
    if (!is.function(inner)) next
    own[[used]] <- watched(inner, used, watch, in_formula && !is_made_function(inner), depth - 1)
  }
  own[["::"]] <- function(pkg, name) {
    name <- as.character(substitute(name))
    reporting(getExportedValue(as.character(substitute(pkg)), name), name, watch, in_formula)
  }
  as.function(c(formals(fun), list(body(fun))), own)
}

# A summary function that notes what each call gives it. Any other is left as it is.
reporting <- function(fun, name, watch, in_formula) {
  force(fun)
  innocent <- name %in% summary_functions$innocent
  if (!name %in% unlist(summary_functions) || (innocent && !in_formula)) return(fun)
  settles <- in_formula || name %in% summary_functions$telling || (name == "mean" && watch$dim == 1)
  function(...) {
    call <- `[[<-`(sys.call(), 1, as.name(name))
    input <- lone_input(name, list(...), call, watch$dim, in_formula)
    text <- deparse1(call)
    watch$inputs[[text]] <- c(watch$inputs[[text]], input)
    watch$settles[[text]] <- settles && !(innocent && any(all.vars(call) %in% watch$stems))
    fun(...)
  }
}

# The single number that a call summarises, or NA if it has more.
lone_input <- function(name, arguments, call, dim, in_formula) {
  arguments$na.rm <- NULL
  takes_many <- name %in% c("min", "max", "range", summary_functions$innocent)
  data <- unlist(if (takes_many) arguments else arguments[1], use.names = FALSE)
  # These act on each column of the matrix x, and do another thing to the point x.
  by_column <- name %in% c("scale", "var") && length(data) == dim && is.name(call[[2]])
  if (length(data) == 1 || (by_column && !in_formula)) data else NA
}

# mean(a > 0) asks for the very average that reading it draw by draw gives.
averages_the_same <- function(f, draws, values = quietly(evaluate_by_row(f, draws))) {
  together <- quietly(unlist(f(draws)))
  !is.null(values) && length(together) == ncol(values) && !anyNA(values) &&
    isTRUE(all.equal(as.numeric(together), unname(colMeans(values)), tolerance = 1e-12))
}

# Such as apply(as.matrix(x), 2, sd), which takes one draw for a column.
refuse_column_summary <- function(f, probes) {
  together <- quietly(keeping_seed(f(probes)))
  if (ncol(probes) > 1 && identical(names(together), colnames(probes))) refuse_summary(NULL)
}

refuse_degenerate <- function(f, probes, suspects) {
  shows <- function(points) isTRUE(quietly(is_degenerate(f, points, probes, length(suspects) > 0)))
  if (keeping_seed(shows(probes) && shows(with_far_points(probes)))) refuse_summary(suspects)
}

# What a summary leaves, at all of `points`: nothing but a constant, if one is `suspected`; an
# output that is constant, though not for the `probes` together; or a variable handed back.
is_degenerate <- function(f, points, probes, suspected) {
  alone <- evaluate_by_row(f, points)
  constant <- constant_columns(alone)
  if (suspected && all(constant)) return(TRUE)
  together <- unlist(f(probes))
  if (length(together) == nrow(probes) * ncol(alone)) {
    return(any(constant & !constant_columns(matrix(together, nrow(probes)))))
  }
  handed_back <- all(alone == alone[, 1], has_column(points, alone[, 1]))
  all(!suspected, length(together) == ncol(alone), handed_back) && !averages_the_same(f, probes)
}

# Where max(a, 0) differs from a, though it never does among the draws.
with_far_points <- function(probes) {
  far <- outer(c(-1e6, -30, -0.01, 0.02, 40, 1e6), seq_len(ncol(probes)))
  rbind(probes, far, far * rep((-1)^seq_len(ncol(far)), each = nrow(far)))
}

has_column <- function(x, column) isTRUE(any(colSums(x != column) == 0))

constant_columns <- function(x) apply(x, 2, function(column) length(unique(column)) == 1)
