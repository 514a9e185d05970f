#' @export
as_chain.stanfit <- function(draws, gradients = NULL, log_weights = NULL) {
  need_package("rstan", "A Stan fit")
  refuse_extras(gradients, log_weights, "a Stan fit")
  if (draws@mode != 0 || !identical(draws@stan_args[[1]]$method, "sampling")) {
    fail("bad_stan_fit", "`draws` must hold draws from Stan's sampler.")
  }
  saved <- rstan::extract(draws, permuted = FALSE)
  chains <- dim(saved)[2]
  saved <- matrix(saved, ncol = dim(saved)[3], dimnames = list(NULL, dimnames(saved)[[3]]))
  found <- from_diagnostic_files(draws, saved) %||% from_stan_model(draws, saved)
  variables <- saved[, colnames(saved) != "lp__" & colSums(!is.finite(saved)) == 0, drop = FALSE]
  lost <- setdiff(colnames(saved), c(colnames(variables), "lp__"))
  if (length(lost) > 0) {
    inform("not_finite", "Left out %s, which is not finite at every draw.", quoted(lost))
  }
  outside_chain(found$state, found$score, paste0("unconstrained", seq_len(ncol(found$state))),
                chains, variables = variables, seconds = sum(rstan::get_elapsed_time(draws)))
}

#' @export
as_chain.brmsfit <- function(draws, gradients = NULL, log_weights = NULL) {
  as_chain(draws$fit, gradients, log_weights)
}

#' @export
as_chain.stanreg <- function(draws, gradients = NULL, log_weights = NULL) {
  chain <- as_chain(draws$stanfit, gradients, log_weights)
  chain$names <- setdiff(chain$names, "log-posterior")
  chain$variables <- chain$variables[, chain$names, drop = FALSE]
  chain
}

stan_log_density <- function(saved) saved[, colnames(saved) %in% c("lp__", "log-posterior")]

from_stan_model <- function(fit, saved) {
  cannot <- function(reason) {
    fail("bad_stan_fit", "Could not get gradients from the Stan fit: %s. Fit it in this R process
          and keep all parameters (brms: `save_pars(all = TRUE)`; rstanarm: give a
          `diagnostic_file`).", trimws(reason))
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
    cannot("its draws do not give back its log density")
  }
  dim <- (ncol(rows) - 1) / 2
  list(state = rows[, 1 + seq_len(dim), drop = FALSE],
       score = rows[, 1 + dim + seq_len(dim), drop = FALSE])
}

# A diagnostic file holds each iteration's unconstrained position, its momentum p_ and the gradient
# g_ of the negative log density. NULL unless the files are there and belong to these draws.
from_diagnostic_files <- function(fit, saved) {
  files <- unlist(lapply(fit@stan_args, `[[`, "diagnostic_file"))
  if (length(files) != length(fit@stan_args) || !all(file.exists(files))) return(NULL)
  rows <- do.call(rbind, lapply(files, function(file) {
    utils::tail(as.matrix(utils::read.csv(file, comment.char = "#")), nrow(saved) / length(files))
  }))
  if (!isTRUE(all.equal(unname(rows[, "lp__"]), unname(stan_log_density(saved)),
                        tolerance = 1e-5))) return(NULL)
  rows <- unname(rows[, !endsWith(colnames(rows), "__"), drop = FALSE])
  dim <- ncol(rows) / 3
  list(state = rows[, seq_len(dim), drop = FALSE],
       score = -rows[, 2 * dim + seq_len(dim), drop = FALSE])
}
