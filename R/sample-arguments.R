# The checked arguments that all samplers share.
sampling_request <- function(model, n, step, burn_in, chains, init, threads) {
  request <- list(
    n = check_count(n, "n"), burn_in = check_count(burn_in, "burn_in", least = 0),
    chains = check_count(chains, "chains", most = 1e6), threads = check_threads(threads)
  )
  check_chain_size(model$dim, request$n, request$chains)
  if (is.function(step)) {
    check_memory(request$burn_in + request$n, "The schedule of steps", "Lower `burn_in`.")
  }
  request$step <- or_null(step, check_step, request$burn_in + request$n + 1)
  request$init <- or_null(init, check_init, model, request$chains)
  request
}

check_chain_size <- function(dim, n, chains) {
  way_out <- "Lower `n` or `chains`, or use `keep_draws = FALSE` in vr_ula() or vr_mala()."
  if ((n + 2) * chains > .Machine$integer.max) {
    fail("too_large", "%s draws are more than a matrix holds. %s", counted(n * chains), way_out)
  }
  check_memory((n + 2) * chains * (3 * dim + 3), "The chains", way_out)
}

check_step <- function(step, moves) {
  if (!is.function(step)) {
    wanted <- "a positive number, or a function of the step index"
    return(as.numeric(insist(is_number(step) && step > 0, step, "step", wanted)))
  }
  index <- as.numeric(seq_len(moves))
  one_step <- function(i) check_positive(step(i), sprintf("step(%d)", i))
  steps <- tryCatch(step(index), error = function(e) NULL, warning = function(w) NULL)
  probes <- evenly(moves, 5)
  vectorised <- is.numeric(steps) && length(steps) == moves && all(is.finite(steps) & steps > 0) &&
    all(steps[probes] == vapply(probes, one_step, 0))
  if (!vectorised) steps <- vapply(index, one_step, 0)
  if (all(steps == steps[1])) as.numeric(steps[1]) else as.numeric(steps)
}

# A column per chain, on the unconstrained scale.
check_init <- function(init, model, chains) {
  given <- init
  wanted <- sprintf("a point of length %d, or a matrix or list with one for each chain", model$dim)
  init <- points_as_rows(init, model)
  insist(ncol(init) == model$dim && nrow(init) %in% c(1, chains), given, "init", wanted)
  if (has_names(colnames(init)) && !is_placeholder(colnames(init), model$names)) {
    init <- init[, name_positions(colnames(init), model$names, "init"), drop = FALSE]
  }
  outside <- rowSums(t(init) <= model$lower | t(init) >= model$upper) > 0
  if (any(outside)) {
    bad_argument("`init` must lie strictly within the bounds of %s.", quoted(model$names[outside]))
  }
  cycle_columns(t(to_coordinates(model, unname(init) + 0)), chains)
}

points_as_rows <- function(init, model) {
  if (is.data.frame(init)) init <- as.matrix(init)
  init <- check_finite(if (is.list(init)) listed_points(init, model) else init, "init")
  if (is.matrix(init)) return(init)
  if (model$dim == 1 && length(init) > 1) return(matrix(init))
  init <- by_name(init, model$names, "init")
  t(if (length(init) == 1) rep(init, model$dim) else init)
}

# A row for each point of a list, which may also be one point with an element per variable.
listed_points <- function(init, model) {
  if (all(lengths(init) == 1) && any(names(init) %in% model$names)) {
    init <- list(lapply(init, unname))
  }
  points <- lapply(unname(init), function(point) by_name(unlist(point), model$names, "init"))
  if (length(unique(lengths(points))) == 1) do.call(rbind, points) else init
}

# The default start is clear of 0 and 1, where many models are stuck or undefined.
dynamics_request <- function(model, n, step, burn_in, chains, init, precondition, threads) {
  insist(isFALSE(precondition), precondition, "precondition",
         "FALSE for a model without a density")
  sampling_request(model, n, step, burn_in, chains, init %||% 0.5, threads)
}
