# Unconstrained draws and their gradients, from the compiled model inside an rstan fit.

stan_is_alive <- function(fit) !is.null(quietly(rstan::get_num_upars(fit)))

from_stan_model <- function(fit, saved, remedy = stan_remedies$rstan) {
  if (!stan_is_alive(fit)) {
    no_stan_gradients(paste("it has no compiled model in this R process, as it came from disk or",
                            "CSV files, and no diagnostic files were found"), remedy)
  }
  shapes <- fit@par_dims[fit@sim$pars_oi]
  if (sum(vapply(shapes, prod, 0)) != ncol(saved) || anyNA(names(shapes))) {
    no_stan_gradients("its parameters were dropped or renamed", remedy)
  }
  record <- tryCatch(
    evaluate_stan_model(nrow(saved), stan_unconstrainer(fit, saved, shapes), function(state) {
      rstan::grad_log_prob(fit, state, adjust_transform = TRUE)
    }),
    error = function(e) {
      no_stan_gradients(sprintf("its saved draws are not enough for its model (Stan said \"%s\")",
                                trimws(conditionMessage(e))), remedy)
    }
  )
  # Had any parameter been misplaced, the density would differ from the one that Stan recorded.
  if (!isTRUE(stats::sd(record$log_density - stan_log_density(saved)) < 1e-3)) {
    if (any(grepl("\\bunit_vector\\b", rstan::get_stancode(fit)))) {
      no_stan_gradients("Stan does not save the length behind a `unit_vector`",
                        "Sample again with `diagnostic_file = \"diagnostic.csv\"`.")
    }
    no_stan_gradients("its draws do not give back its log density", remedy)
  }
  record[c("state", "score")]
}

# A function from the number of a draw to its unconstrained state.
stan_unconstrainer <- function(fit, saved, shapes) {
  owner <- factor(rep(names(shapes), vapply(shapes, prod, 0)), names(shapes))
  columns <- split(seq_len(ncol(saved)), owner)
  saved <- unname(saved)
  state_from <- function(count, draw) {
    point <- columns[seq_len(count)]
    for (k in seq_len(count)) {
      values <- saved[draw, columns[[k]]]
      if (length(shapes[[k]]) > 0) dim(values) <- shapes[[k]]
      point[[k]] <- values
    }
    rstan::unconstrain_pars(fit, point)
  }
  # Parameters come first, and what follows them, often far more, need not be copied.
  first <- state_from(length(shapes), 1)
  needed <- Position(function(count) identical(quietly(state_from(count, 1)), first),
                     seq_along(shapes), nomatch = length(shapes))
  function(draw) state_from(needed, draw)
}
