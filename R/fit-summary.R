# Giving a fit, a chain or a Stan fit to the estimator.

# A vr_glm holds a fit, which serves wherever only its draws matter.
unwrapped <- function(x, name = "x") {
  if (inherits(x, "vr_glm")) check_object(x, name, "vr_glm", "a result of vr_glm()")[["fit"]] else x
}

kept_chain <- function(fit) {
  fit$chain %||% bad_argument("This fit has no draws: it was made with `keep_draws = FALSE`.")
}

#' @export
as_chain.vr_fit <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                            upper = Inf) {
  refuse_extras(gradients, log_weights, lower, upper, "a vr_fit")
  kept_chain(check_fit(draws, "draws"))
}

# The chain of anything that needs no more arguments to give one.
chain_of <- function(x, name) {
  refuse_stan_paths(x)
  x <- unwrapped(x, name)
  insist(inherits(x, c("vr_fit", "vr_chain", stan_classes)), x, name,
         "a chain, a fit or a Stan fit (for other draws, see as_chain())")
  if (inherits(x, "vr_chain")) x <- check_chain(x, name)
  check_length(as_chain(x), name)
}

fit_view <- function(fit, threads = default_threads()) {
  chain <- kept_chain(fit)
  new_view(chain, threads, made = c(chain$checked, fit$made))
}

fit_outputs <- function(fit) {
  if (is.null(fit$outputs)) {
    bad_argument("This fit was saved by a version that did not keep its `f`. Give `f` again.")
  }
  new_outputs(fit$outputs$f, fit$outputs$made)
}

# The `view` of its draws, the `outputs` to summarise, and their `means` if `x` is a fit that has
# them under this control.
summary_subject <- function(x, f, control, threads = default_threads()) {
  x <- unwrapped(x)
  is_fit <- inherits(x, "vr_fit")
  if (is_fit) x <- check_fit(x, "x")
  view <- if (is_fit) fit_view(x, threads) else new_view(chain_of(x, "x"), threads)
  if (!offers(view, "draws")) {
    bad_argument("`x` holds the points of an integral, which have no sd or quantiles.")
  }
  check_affordable(check_served(check_control(control), view$chain), chain_dim(view$chain))
  own <- is_fit && is.null(f)
  list(view = view, outputs = if (own) fit_outputs(x) else new_outputs(f), control = control,
       means = if (own && identical(x$method, control)) x$table)
}

# The names of its outputs, and if those are the variables, then of any single effects.
nameable_outputs <- function(subject) {
  chain <- subject$view$chain
  c(output_names(subject$outputs, subject$view),
    if (is.null(subject$outputs$f) && effect_count(chain) > 0) chain$names[-main_variables(chain)])
}

# The table for some `columns` of nameable_outputs(). A fit's `internal` variables are estimated
# apart, so that saving them changes no other figure. Many outputs go in groups, which share the
# view's factors and keep the memory small.
estimate_apart <- function(subject, columns, internal, statistics) {
  effect <- columns > length(output_names(subject$outputs, subject$view))
  # Effects take long to make from the coordinates, so all their groups share one copy.
  if (any(effect)) {
    subject$view$chain$variables <- user_draws(subject$view$chain, subject$view$threads)
  }
  kinds <- unname(split(columns[!effect], rep_len(internal, length(columns))[!effect]))
  groups <- lapply(kinds, function(own) {
    count <- max(1, length(own) %/% (few_outputs + 1))
    unname(split(own, ceiling(seq_along(own) * count / length(own))))
  })
  effects <- lapply(in_groups(sum(effect), focused_effects), function(own) columns[effect][own])
  tables <- lapply(c(unlist(groups, recursive = FALSE), effects), function(own) {
    estimate_subject(select_outputs(subject, own), statistics)
  })
  do.call(rbind, tables)
}

# The subject, with only some `columns` of its outputs.
select_outputs <- function(subject, columns) {
  if (identical(columns, seq_along(output_names(subject$outputs, subject$view)))) return(subject)
  subject$outputs <- some_outputs(subject$outputs, columns)
  subject["means"] <- list(if (max(columns) <= NROW(subject$means)) subject$means[columns, ])
  subject
}

# The estimator's table, with all warnings but those of its flags. The draws are checked on the
# means.
estimate_subject <- function(subject, statistics) {
  result <- estimate(subject$view, subject$outputs, statistics, subject$control, subject$means)
  if (!is.null(result$found)) warn_of_findings(result$found)
  result$table
}

# As outputs x `probs`, which are distinct.
subject_quantiles <- function(subject, probs) {
  table <- estimate_subject(subject, list(statistic_mean(), statistic_quantiles(probs)))
  table <- table[table$statistic != "mean", ]
  warn_of_flags(table)
  wide_column(table, "estimate")
}

# The rows that a run to a precision has left in its fit, if they are the ones asked for.
kept_summary <- function(fit, probs, control) {
  table <- fit$summary
  rows <- unlist(lapply(summary_statistics(probs), `[[`, "names"))
  if (!identical(control, fit$method) || !all(rows %in% table$statistic) || is.unsorted(probs)) {
    return(NULL)
  }
  `rownames<-`(table[table$statistic %in% rows, ], NULL)
}

# The table of vr_summary() for a fit's own outputs.
fit_summary <- function(fit, probs, control = cv_auto(), threads = default_threads()) {
  table <- kept_summary(fit, probs, control) %||%
    estimate_subject(summary_subject(fit, NULL, control, threads), summary_statistics(probs))
  warn_of_flags(table)
  table
}

# The plain sd and 95% interval of some `values`, whose chains are stacked, as outputs x statistics.
# Their flags are an attribute of the same shape.
plain_spread <- function(values, chains, weights = NULL) {
  chain <- new_chain(list(state = values), "draws", colnames(values), nrow(values) / chains, chains,
                     weights = weights)
  table <- estimate(new_view(chain, default_threads()), known_outputs(values),
                    summary_statistics(interval_probs), cv_none())$table
  part <- function(column) wide_column(table, column)[, -1, drop = FALSE]
  structure(part("estimate"), flag = part("flag"))
}

interval_probs <- c(0.025, 0.975)
