# The table behind vr_summary().

# A `view` of the draws, the `f` to summarise, its `values`, and the table of its `means` if `x` is
# a fit that has them under this control.
summary_subject <- function(x, f, control, threads = default_threads()) {
  is_fit <- inherits(x, "vr_fit")
  if (is_fit) x <- check_fit(x, "x")
  chain <- if (is_fit) kept_chain(x) else chain_of(x)
  if (!offers(chain, "draws")) {
    bad_argument("`x` holds the points of an integral, which have no sd or quantiles.")
  }
  check_affordable(check_served(control, chain), chain_dim(chain))
  own <- is_fit && is.null(f)
  if (own) f <- fit_f(x)
  view <- new_view(check_length(chain, "x"), threads)
  list(view = view, f = f, values = shared_values(f, view),
       means = if (own && identical(x$control, control$label)) x$table)
}

chain_of <- function(x) {
  insist(inherits(x, c("vr_chain", "stanfit", "stanreg", "brmsfit", "CmdStanMCMC")), x, "x",
         "a fit, a chain or a Stan fit (for other draws, see as_chain())")
  as_chain(x)
}

summary_table <- function(subject, probs, control) {
  view <- subject$view
  values <- subject$values
  means <- subject$means %||% controlled(statistic_mean(), subject, control$stages, checked = TRUE)
  unit <- column_scales(values, view$threads)$scale
  # An sd that gains this much is about as precise as the best tail quantiles.
  stages <- content_with(control$stages, gain = 150)
  sds <- controlled(statistic_sd(means$estimate, means$plain, unit), subject, stages)
  quantiles <- summary_quantiles(subject, probs, control)
  statistics <- statistic_names(probs)
  column <- function(name) c(rbind(means[[name]], sds[[name]], quantiles[[name]]))
  table <- list2DF(c(
    list(variable = rep(colnames(values), each = length(statistics)),
         statistic = rep(statistics, ncol(values))),
    sapply(c("estimate", "mcse", "plain", "plain_mcse"), column, simplify = FALSE)
  ))
  table$vrf <- ifelse(table$mcse == table$plain_mcse, 1, (table$plain_mcse / table$mcse)^2)
  table
}

# Runs the pipeline for a statistic. Once the means are `checked`, the draws need no more warnings.
controlled <- function(statistic, subject, stages, checked = FALSE) {
  outputs <- statistic_outputs(statistic, subject$f)
  found <- if (checked) {
    warn_of_findings(estimate_means(subject$view, outputs, function(outputs) stages))
  } else {
    estimate_further_means(subject$view, outputs, stages)
  }
  finish_statistic(statistic, found)
}

# Matrices of probs x outputs: `estimate`, `mcse`, `plain` and `plain_mcse`. The method is that
# for a summary of `outputs` outputs.
summary_quantiles <- function(subject, probs, control, outputs = ncol(subject$values)) {
  if (length(probs) == 0) return(list())
  view <- subject$view
  view_of <- marginal_views(view, subject$values, control, outputs)
  report <- progress_reporter("Quantiles", ncol(subject$values))
  each <- lapply(seq_len(ncol(subject$values)), function(output) {
    report(output)
    values <- subject$values[, output]
    sorted <- sorted_output(values)
    plain <- plain_quantiles(view, values, sorted, probs)
    c(plain, if (!is.null(view_of)) {
      marginal_quantiles(view_of(output), sorted, probs, plain$share_error)
    })
  })
  part <- function(name) {
    matrix(unlist(lapply(each, `[[`, name)) %||% NA_real_, length(probs), length(each))
  }
  found <- sapply(c("estimate", "mcse", "plain", "plain_mcse"), part, simplify = FALSE)
  if (length(control$stages) == 0) {
    return(replace(found, c("estimate", "mcse"), found[c("plain", "plain_mcse")]))
  }
  left <- which(is.na(found$estimate))
  if (length(left) > 0) {
    cells <- list(output = col(found$plain)[left], prob = probs[row(found$plain)[left]],
                  threshold = part("threshold")[left], share_error = part("share_error")[left])
    stages <- Filter(function(stage) !isTRUE(stage$marginal), control$stages)
    shifted <- controlled(statistic_quantile(cells, subject$values), subject, stages)
    found$estimate[left] <- shifted$estimate
    found$mcse[left] <- shifted$mcse
  }
  # Putting estimates of rising quantiles in order never takes them further from the truth.
  if (length(probs) > 1) found$estimate[order(probs), ] <- apply(found$estimate, 2, sort)
  found
}

# A function from an output to the view that its marginal law is to come from; NULL for none.
marginal_views <- function(view, values, control, outputs) {
  if (!uses_marginals(control) || !can_use_marginals(view)) return(NULL)
  frugal <- length(stage_property(control$stages, "enough")) > 0
  if (needs_projection(view, outputs, frugal)) return(projected_views(view, values))
  function(output) view
}
