# A statistic gives each output some rows of the estimator's table, with these `names`.
# `compute(task)` returns their `estimate`, `mcse`, `plain` and `plain_mcse`, as rows x outputs; and
# for flag_entries(), any of the `ess` and the tail_columns() of the raw values that it averaged.
new_statistic <- function(names, compute) list(names = names, compute = compute)

# What the statistics of one call share. `means` are the outputs' mean_columns(), if they are known.
new_task <- function(view, outputs, control, means = NULL) {
  list(view = view, outputs = outputs, control = control, means = means, made = new_store())
}

task_means <- function(task) {
  task$means %||% mean_columns(
    made_once(task$made, "found", checked_means(task$view, task$outputs, task$control))
  )
}

task_tails <- function(task, power) tail_columns(output_tails(task$outputs, task$view), power)

statistic_mean <- function() {
  new_statistic("mean", function(task) {
    c(task_means(task)[c("estimate", "mcse", "plain", "plain_mcse", "ess")], task_tails(task, 1))
  })
}

# Which outputs are worth the control in other statistics than the mean. One that is mostly noise,
# as a simulated response is, gains as little in its square and its indicators. A step bias must
# be removed from all.
worth_controlling <- function(task, count) {
  outputs <- seq_len(count)
  known <- !is.null(task$means %||% task$made$found)
  if (!known || has_step_bias(task$view$chain) || count <= few_outputs) return(outputs)
  means <- task_means(task)
  outputs[means$plain_mcse^2 >= least_gain * means$mcse^2]
}

# The mean_columns() of derived_outputs(). The draws get their warnings with the outputs' own means,
# so only the step bias can be news.
derived_means <- function(task, derive, of, control = task$control) {
  found <- controlled_means(task$view, derived_outputs(task$outputs, derive, of), control)
  warn_of_step_bias(found)
  mean_columns(found)
}

# Those of transform(z), where z is each output less its controlled mean, over a `unit` that keeps
# powers within range.
standard_means <- function(task, transform) {
  centre <- task_means(task)$estimate
  threads <- task$view$threads
  unit <- output_scales(task$outputs, output_values(task$outputs, task$view), threads)$scale
  means_of <- function(columns, control) {
    if (length(columns) == 0) return(NULL)
    derived_means(task, of = columns, control = control, function(values) {
      if (length(columns) < ncol(values)) values <- values[, columns, drop = FALSE]
      z <- transform(cpp_rescale(values, FALSE, centre[columns], unit[columns], NULL, 0 * columns,
                                 threads))
      dimnames(z) <- dimnames(values)
      z
    })
  }
  worth <- worth_controlling(task, length(centre))
  rest <- setdiff(seq_along(centre), worth)
  parts <- Filter(length, list(means_of(worth, task$control), means_of(rest, cv_none())))
  c(lapply(do.call(Map, c(c, parts)), `[`, order(c(worth, rest))), list(unit = unit))
}
