#' Chains
#'
#' A `vr_chain` holds draws together with a record of how they were made, which controls turn into
#' terms with mean zero. Like models and fits it is plain R data with a format version, so it
#' survives [saveRDS()] and a trip to a worker.
#'
#' @param x A `vr_chain`.
#' @param ... Ignored.
#' @return `as.array()` gives a numeric array of iterations x chains x variables, on the user's
#'   scale; `as.matrix()` stacks the chains. [posterior::as_draws()] gives a `draws_array`, which
#'   carries the weights of a step schedule or of `log_weights`, and `coda::as.mcmc.list()` an
#'   `mcmc.list`. `as.data.frame()` has the columns of posterior's `draws_df`.
#' @name vr_chain
#' @examples
#' chain <- sample_ula(model_gaussian(c(0, 1)), n = 100)
#' dim(as.array(chain))
NULL

# Each matrix of `record` has n + 2 lead rows per chain; see src/sampler/run.h. `step` has one
# value, or one per recorded move. Chains from elsewhere have no `sampler` and no lead, and keep the
# user's variables in `variables` where those are not the state. Those of brms and rstanarm
# name the variables that are `internal`, `unshown` and `auxiliary`; see vr_summary().
new_chain <- function(record, offers, names, n, chains, ..., lead = 0, step = 1) {
  new_object("vr_chain", record = record, offers = check_declared(offers, record), names = names,
             n = n, chains = chains, lead = lead, step = step, ...)
}

chain_from_run <- function(run, recipe, n, seconds) {
  scheduled <- length(recipe$step) > 1
  new_chain(run$record, recipe$sampler$offers, recipe$model$names, n, ncol(run$streams), lead = 1,
            step = if (scheduled) recipe$step[recipe$burn_in + seq_len(n + 1)] else recipe$step,
            sampler = recipe$sampler, model = recipe$model, whitening = recipe$whitening,
            warm_up = recipe[intersect(c("step", "burn_in", "starts", "skipped"), names(recipe))],
            ends = run[c("positions", "streams")], seconds = seconds)
}

check_chain <- function(chain, name = "chain") {
  check_object(chain, name, "vr_chain", "a chain from sample_*() or as_chain()")
}

check_length <- function(chain, name) {
  if (chain$n < 10) {
    bad_argument("`%s` needs at least 10 draws per chain, and has %d.", name, chain$n)
  }
  chain
}

chain_recipe <- function(chain) c(chain[c("sampler", "model", "whitening")], chain$warm_up)

chain_stride <- function(chain) chain$n + 2 * chain$lead

chain_dim <- function(chain) ncol(chain$record$state)

noise_dim <- function(chain) ncol(chain$record$noise %||% chain$record$state)

draw_count <- function(chain) chain$n * chain$chains

# All of a field's columns, or the `picked` ones; `later` moves on, or back.
field_columns <- function(chain, field, picked = NULL, later = 0) {
  values <- chain$record[[field]]
  cpp_stored_columns(values, picked %||% seq_len(ncol(values)), chain_stride(chain),
                     chain$lead + later, chain$chains)
}

# A field at some rows of the stacked draws.
record_rows <- function(chain, field, rows, picked = TRUE) {
  if (chain$lead > 0) rows <- rows + chain$lead * (1 + 2 * ((rows - 1) %/% chain$n))
  chain$record[[field]][rows, picked, drop = FALSE]
}

# The weight of each time, with mean one.
time_weights <- function(chain) {
  if (length(chain$step) == 1) rep(1, chain$n) else chain$step[-1] / mean(chain$step[-1])
}

# The weight of each draw, with mean one; NULL if they are equal.
draw_weights <- function(chain) {
  if (length(chain$step) > 1) rep(time_weights(chain), chain$chains) else chain$weights
}

# Draws or scores in the model's coordinates, a row per draw: all, or the `picked` ones.
unwhitened <- function(chain, field, threads = 1, picked = seq_len(chain_dim(chain))) {
  whitening <- chain$whitening
  if (is.null(whitening)) {
    return(cpp_gather(field_columns(chain, field, picked), whole_chains(chain), threads))
  }
  map <- if (field == "state") scale_transpose(whitening$scale) else scale_inverse(whitening$scale)
  dense <- is.matrix(map)
  columns <- cpp_mapped_columns(field_columns(chain, field, if (!dense) picked),
                                if (dense) map[, picked, drop = FALSE] else map[picked],
                                (field == "state") * whitening$centre[picked])
  cpp_gather(columns, whole_chains(chain), threads)
}

# How many of its coordinates are a mixed model's single effects.
effect_count <- function(chain) chain$model[["effects"]] %||% 0

# The places of the variables that are summarised unasked.
main_variables <- function(chain) {
  if (effect_count(chain) == 0) return(seq_along(chain$names))
  which(!chain$names %in% utils::tail(chain$model$names, effect_count(chain)))
}

main_first <- function(chain) union(main_variables(chain), seq_along(chain$names))

# Those of all variables, or of the main ones.
user_draws <- function(chain, threads = 1, with_effects = TRUE) {
  all <- with_effects || effect_count(chain) == 0
  if (!is.null(chain$variables)) {
    return(if (all) chain$variables else chain$variables[, main_variables(chain), drop = FALSE])
  }
  picked <- if (all) seq_len(chain_dim(chain)) else main_variables(chain)
  draws <- to_variables(chain$model, unwhitened(chain, "state", threads, picked), threads)
  dimnames(draws) <- list(NULL, chain$names[picked])
  draws
}

# Those of at most `count` of a sampler's draws, evenly spread.
some_user_draws <- function(chain, count, threads = 1) {
  state <- record_rows(chain, "state", evenly(draw_count(chain), count))
  draws <- to_variables(chain$model, t(from_working(chain$whitening, t(state))), threads)
  `colnames<-`(draws, chain$names)
}

select_chains <- function(chain, which) {
  if (length(which) == chain$chains) return(chain)
  rows <- function(stride) rep((which - 1) * stride, each = stride) + seq_len(stride)
  recorded <- rows(chain_stride(chain))
  chain$record <- lapply(chain$record, function(field) field[recorded, , drop = FALSE])
  if (!is.null(chain$variables)) chain$variables <- chain$variables[rows(chain$n), , drop = FALSE]
  if (!is.null(chain$weights)) chain$weights <- chain$weights[rows(chain$n)]
  if (!is.null(chain$ends)) {
    chain$ends <- lapply(chain$ends, function(end) end[, which, drop = FALSE])
  }
  chain$path_weights <- chain$checked <- NULL
  chain$seconds <- chain$seconds * length(which) / chain$chains
  chain$chains <- length(which)
  chain
}

acceptance_rate <- function(chain) sum(chain$record$accepted) / ((chain$n + 1) * chain$chains)

# `more` begins at the last draw of `chain`, and repeats the move that leaves it.
append_draws <- function(chain, more) {
  chain$record <- Map(cpp_append_rows, chain$record, more$record, chain$chains, 2)
  chain$n <- chain$n + more$n
  chain$ends <- more$ends
  chain$path_weights <- NULL
  chain
}

# The moves from one draw to the next. The record has the first of them, whose proposal can be
# rebuilt from its noise, so every control's terms keep their mean of zero.
thin_of <- function(sampler) sampler$thin %||% 1

# Every `by`th draw up to the last, as if the sampler had been that much more thinned.
thinned_chain <- function(chain, by) {
  if (by == 1) return(chain)
  times <- c(rev(seq(chain$n, 0, by = -by)), chain$n + 1)
  rows <- rows_at(times + 1, chain_stride(chain), chain$chains)
  chain$record <- lapply(chain$record, function(field) field[rows, , drop = FALSE])
  chain$n <- length(times) - 2
  chain$sampler$thin <- by * thin_of(chain$sampler)
  chain
}

is_large <- function(chain) length(chain$record$state) > 4e6

# R lets garbage grow with the heap, which on a long chain is hundreds of MB.
release_memory <- function(chain) if (is_large(chain)) gc(verbose = FALSE)

# The chain at some consecutive `times` of each of its chains.
draws_at <- function(chain, times) {
  # A record has its leading and trailing rows too.
  kept_of <- function(length) seq(times[1], max(times) + length - chain$n)
  rows <- function(stride) rows_at(kept_of(stride), stride, chain$chains)
  recorded <- rows(chain_stride(chain))
  chain$record <- lapply(chain$record, function(field) field[recorded, , drop = FALSE])
  for (part in intersect(c("weights", "path_weights"), names(Filter(length, chain)))) {
    kept <- chain[[part]][rows(chain$n)]
    chain[[part]] <- kept / mean(kept)
  }
  if (!is.null(chain$variables)) chain$variables <- chain$variables[rows(chain$n), , drop = FALSE]
  if (length(chain$step) > 1) chain$step <- chain$step[kept_of(length(chain$step))]
  chain$n <- length(times)
  chain
}
