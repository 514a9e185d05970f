# Unconstrained draws and their gradients, from the compiled model inside an rstan fit.

stan_is_alive <- function(fit) !is.null(quietly(rstan::get_num_upars(fit)))

# The model's own method of that name. rstan's functions spend longer on reaching it, at each call,
# than a small model takes to answer.
stan_method <- function(fit, name) do.call(`$`, list(fit@.MISC$stan_fit_instance, name))

# The last fit's gradients are kept, for further calls on it.
last_stan_record <- new.env(parent = emptyenv())

# `rebuild(blocks)` may add parameters that were not saved to those that were.
from_stan_model <- function(fit, saved, remedy = stan_remedies$rstan, rebuild = identity) {
  if (!stan_is_alive(fit)) {
    no_stan_gradients(paste("it has no compiled model in this R process, as it came from disk or",
                            "CSV files, and no diagnostic files were found"), remedy)
  }
  key <- list(rstan::get_stancode(fit), stan_log_density(saved), colSums(saved))
  if (!identical(last_stan_record$key, key)) {
    record <- stan_record(fit, saved, remedy, rebuild)
    list2env(list(key = key, record = record), last_stan_record)
  }
  last_stan_record$record
}

stan_record <- function(fit, saved, remedy, rebuild) {
  sizes <- vapply(fit@par_dims[fit@sim$pars_oi], prod, 0)
  if (sum(sizes) != ncol(saved) || anyNA(names(sizes))) {
    no_stan_gradients("its parameters were dropped or renamed", remedy)
  }
  columns <- split(seq_len(ncol(saved)), factor(rep(names(sizes), sizes), names(sizes)))
  blocks <- rebuild(lapply(columns, function(own) unname(saved[, own, drop = FALSE])))
  gradient <- stan_method(fit, "grad_log_prob")
  record <- tryCatch(
    evaluate_stan_model(nrow(saved), stan_unconstrainer(fit, blocks),
                        function(state) gradient(state, TRUE)),
    error = function(e) {
      no_stan_gradients(sprintf("its saved draws are not enough for its model (Stan said \"%s\")",
                                trimws(conditionMessage(e))), remedy)
    }
  )
  # Had any parameter been misplaced, the density would differ from the one that Stan recorded.
  # Rebuilt ones must agree at every draw; a saved one may have lost digits beside a bound.
  gaps <- record$log_density - stan_log_density(saved)
  spread <- if (length(blocks) > length(columns)) diff(range(gaps)) else stats::sd(gaps)
  if (!isTRUE(spread < 1e-3)) {
    if (any(grepl("\\bunit_vector\\b", rstan::get_stancode(fit)))) {
      no_stan_gradients("Stan does not save the length behind a `unit_vector`",
                        sprintf("Sample again with `%s`.", diagnostic_argument))
    }
    no_stan_gradients("its draws do not give back its log density", remedy)
  }
  record[c("state", "score")]
}

# A function from the number of a draw to its unconstrained state. `blocks` has a matrix of draws x
# elements for each variable.
stan_unconstrainer <- function(fit, blocks) {
  shapes <- fit@par_dims[intersect(names(fit@par_dims), names(blocks))]
  unconstrain <- stan_method(fit, "unconstrain_pars")
  blocks <- lapply(blocks[names(shapes)], t)
  state_from <- function(count, draw) {
    point <- blocks[seq_len(count)]
    for (k in seq_len(count)) {
      values <- blocks[[k]][, draw]
      if (length(shapes[[k]]) > 0) dim(values) <- shapes[[k]]
      point[[k]] <- values
    }
    unconstrain(point)
  }
  # Parameters come first, and what follows them, often far more, need not be copied.
  first <- state_from(length(shapes), 1)
  needed <- Position(function(count) identical(quietly(state_from(count, 1)), first),
                     seq_along(shapes), nomatch = length(shapes))
  function(draw) state_from(needed, draw)
}
