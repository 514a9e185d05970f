# A sampler is described by plain data. `move` is "gaussian", "metropolis" or "recursion";
# `drifts` says whether the move follows the drift; `biased` whether the step shifts the chain's
# law away from the target.
new_sampler <- function(name, label, move, drifts, biased = FALSE, ...) {
  structure(list(name = name, label = label, move = move, drifts = drifts, biased = biased, ...),
            class = c(paste0("vr_sampler_", name), "vr_sampler"))
}

# The C++ transition.
sampler_handle <- function(sampler, model, whitening) UseMethod("sampler_handle")

# Raises the error for a chain that could not go on. `where` names the chain and the iteration.
explain_failure <- function(sampler, recipe, where, step) UseMethod("explain_failure")

#' @export
explain_failure.default <- function(sampler, recipe, where, step) {
  fail("diverged", "%s ran off to infinity %s. Check that the target is a proper distribution.",
       sampler$label, where)
}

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
    return(as.numeric(expect_that(is_number(step) && step > 0, step, "step", wanted)))
  }
  index <- as.numeric(seq_len(moves))
  one_step <- function(i) check_positive(step(i), sprintf("step(%d)", i))
  steps <- tryCatch(step(index), error = function(e) NULL, warning = function(w) NULL)
  probes <- unique(round(seq(1, moves, length.out = 5)))
  vectorised <- is.numeric(steps) && length(steps) == moves && all(is.finite(steps) & steps > 0) &&
    all(steps[probes] == vapply(probes, one_step, 0))
  if (!vectorised) steps <- vapply(index, one_step, 0)
  if (all(steps == steps[1])) as.numeric(steps[1]) else as.numeric(steps)
}

# A column per chain, on the unconstrained scale.
check_init <- function(init, model, chains) {
  given <- init
  if (is.data.frame(init)) init <- as.matrix(init)
  if (is.list(init) && length(unique(lengths(init))) == 1) init <- do.call(rbind, init)
  init <- check_finite(init, "init")
  if (!is.matrix(init)) {
    if (length(init) == 1) init <- rep(unname(init), model$dim)
    init <- if (model$dim == 1) matrix(init) else t(init)
  }
  expect_that(ncol(init) == model$dim && nrow(init) %in% c(1, chains), given, "init",
              sprintf("a point of length %d, or a matrix or list with one for each chain",
                      model$dim))
  if (setequal(colnames(init), model$names)) init <- init[, model$names, drop = FALSE]
  outside <- rowSums(t(init) <= model$lower | t(init) >= model$upper) > 0
  if (any(outside)) {
    bad_argument("`init` must lie strictly within the bounds of %s.", quoted(model$names[outside]))
  }
  cycle_columns(t(unconstrain(unname(init), model$lower, model$upper)), chains)
}

cycle_columns <- function(x, count) x[, rep_len(seq_len(ncol(x)), count), drop = FALSE]

# Each chain's generator is seeded from R's, so set.seed() decides everything.
new_streams <- function(chains) matrix(floor(stats::runif(8 * chains) * 2^32), 8)

# A recipe holds all that is frozen before the kept draws: `sampler`, `model`, `whitening`, `step`
# (one, or one per move), `burn_in`, and `starts` on the working scale.
run_recipe <- function(recipe, n, streams, threads, target_acceptance = 0, progress = NULL) {
  handle <- sampler_handle(recipe$sampler, recipe$model, recipe$whitening)
  settings <- list(burn_in = recipe$burn_in, n = n, step = recipe$step, threads = threads,
                   target_acceptance = target_acceptance)
  cpp_run_chains(handle, cycle_columns(recipe$starts, ncol(streams)), streams, settings, progress)
}

check_run <- function(run, recipe, skipped = 0) {
  chain <- which(run$failed_at >= 0)[1]
  if (is.na(chain)) return(run)
  move <- run$failed_at[chain]
  if (move == 0) {
    fail("bad_init", "The model is not finite where chain %d starts. Give an `init` where it is.",
         chain)
  }
  where <- sprintf("at iteration %s of chain %d", counted(move + skipped), chain)
  explain_failure(recipe$sampler, recipe, where, recipe$step[min(move, length(recipe$step))])
}

# Runs chains from a recipe, here or on the workers of a future plan.
run_chains <- function(recipe, n, streams, threads, progress = TRUE) {
  started <- now()
  run <- if (use_workers() && ncol(streams) > 1) {
    run_on_workers(recipe, n, streams)
  } else {
    report <- if (progress) progress_reporter("Sampling", (recipe$burn_in + n) * ncol(streams))
    run_recipe(recipe, n, streams, threads, progress = report)
  }
  chain_from_run(check_run(run, recipe, recipe$skipped %||% 0), recipe, n, now() - started)
}

now <- function() as.numeric(Sys.time())

# A function that takes the work done. The bar appears on long runs only, and ends with the caller.
progress_reporter <- function(name, total, env = parent.frame()) {
  force(env)
  started <- now()
  bar <- NULL
  function(done) {
    if (now() - started < getOption("cli.progress_show_after", 2)) return(invisible())
    if (is.null(bar)) {
      bar <<- cli::cli_progress_bar(name, total = total, auto_terminate = FALSE, current = FALSE,
                                    .envir = env)
    }
    cli::cli_progress_update(id = bar, set = min(done, total), .envir = env)
  }
}
