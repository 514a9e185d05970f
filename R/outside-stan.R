#' @export
as_chain.stanfit <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                             upper = Inf) {
  need_package("rstan", "A Stan fit")
  refuse_extras(gradients, log_weights, lower, upper, "a Stan fit")
  check_stan_sampled(draws)
  saved <- rstan::extract(draws, permuted = FALSE)
  chains <- dim(saved)[2]
  saved <- matrix(saved, ncol = dim(saved)[3], dimnames = list(NULL, dimnames(saved)[[3]]))
  record <- tryCatch(from_stan_model(draws, saved), vrmcmc_bad_stan_fit = function(e) {
    from_diagnostic_files(draws, saved) %||% stop(e)
  })
  variables <- saved[, colnames(saved) != "lp__" & colSums(!is.finite(saved)) == 0, drop = FALSE]
  lost <- setdiff(colnames(saved), c(colnames(variables), "lp__"))
  if (length(lost) > 0) {
    inform("not_finite", "Left out %s, which is not finite at every draw.", quoted(lost))
  }
  chain <- new_outside_chain(record, paste0("unconstrained", seq_len(ncol(record$state))), chains,
                             variables = variables,
                             seconds = quietly(sum(rstan::get_elapsed_time(draws))))
  check_outside_chain(drop_dependent(chain))
}

#' @export
as_chain.brmsfit <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                             upper = Inf) {
  as_chain(draws$fit, gradients, log_weights, lower, upper)
}

#' @export
as_chain.stanreg <- function(draws, gradients = NULL, log_weights = NULL, lower = -Inf,
                             upper = Inf) {
  if (!identical(draws$algorithm, "sampling")) refuse_stan_method(draws$algorithm)
  chain <- as_chain(draws$stanfit, gradients, log_weights, lower, upper)
  chain$names <- setdiff(chain$names, "log-posterior")
  chain$variables <- chain$variables[, chain$names, drop = FALSE]
  chain
}

# rstan says "sampling", and CmdStan's files "sample".
check_stan_sampled <- function(fit) {
  if (fit@mode != 0) fail("bad_stan_fit", "The Stan fit has no draws: its sampling did not run.")
  settings <- fit@stan_args[[1]]
  if (identical(tolower(settings$algorithm), "fixed_param")) {
    fail("bad_stan_fit", "The Stan fit is from the algorithm Fixed_param, whose parameters never
          move, so there is no gradient to use. Take the plain average of its draws.")
  }
  if (!startsWith(settings$method %||% "sample", "sampl")) refuse_stan_method(settings$method)
}

refuse_stan_method <- function(method) {
  fail("bad_stan_fit", "`draws` must hold draws from Stan's sampler, not from the method %s. Fit the
        model by sampling.", quoted(method))
}

stan_log_density <- function(saved) saved[, colnames(saved) %in% c("lp__", "log-posterior")]

stan_is_alive <- function(fit) !is.null(quietly(rstan::get_num_upars(fit)))

from_stan_model <- function(fit, saved) {
  cannot <- function(reason, remedy = "Fit it again and keep all parameters (brms:
                     `save_pars(all = TRUE)`), or with a `diagnostic_file`, as rstanarm needs.") {
    fail("bad_stan_fit", paste("Could not get gradients from the Stan fit: %s.", remedy),
         trimws(reason))
  }
  if (!stan_is_alive(fit)) {
    cannot("it has no compiled model in this R process",
           "That is so when it was read from CSV files, made by cmdstanr or loaded from disk. Fit it
            here with rstan (brms: `backend = \"rstan\"`), keep its `diagnostic_file`, or give
            as_chain() the draws and gradients, as in vignette(\"other-samplers\").")
  }
  shapes <- fit@par_dims[fit@sim$pars_oi]
  sizes <- vapply(shapes, prod, 0)
  if (sum(sizes) != ncol(saved) || anyNA(names(shapes))) {
    cannot("its parameters were dropped or renamed")
  }
  owner <- factor(rep(names(shapes), sizes), names(shapes))
  rows <- tryCatch(lapply(seq_len(nrow(saved)), function(i) {
    point <- Map(function(values, shape) if (length(shape) > 0) array(values, shape) else values,
                 split(unname(saved[i, ]), owner), shapes)
    state <- rstan::unconstrain_pars(fit, point)
    score <- rstan::grad_log_prob(fit, state, adjust_transform = TRUE)
    c(attr(score, "log_prob"), state, score)
  }), error = function(e) cannot(conditionMessage(e)))
  rows <- do.call(rbind, rows)
  # Had any parameter been misplaced, the density would differ from the one that Stan recorded.
  if (!isTRUE(stats::sd(rows[, 1] - stan_log_density(saved)) < 1e-3)) {
    if (any(grepl("\\bunit_vector\\b", rstan::get_stancode(fit)))) {
      cannot("Stan does not save the length behind a `unit_vector`",
             "Fit it again with a `diagnostic_file`.")
    }
    cannot("its draws do not give back its log density")
  }
  dim <- (ncol(rows) - 1) / 2
  list(state = rows[, 1 + seq_len(dim), drop = FALSE],
       score = rows[, 1 + dim + seq_len(dim), drop = FALSE])
}
