# From what the user gives to a chain that has a model, and that model's log density at each draw.

evidence_chain <- function(x) {
  if (inherits(x, stan_classes)) return(check_bridgeable(stan_density_chain(x)))
  refuse_stan_paths(x)
  x <- unwrapped(x)
  insist(inherits(x, c("vr_fit", "vr_chain")), x, "x",
         "a fit, a chain or an rstan fit (for other draws, see as_chain() with a model)")
  chain <- if (inherits(x, "vr_fit")) kept_chain(check_fit(x, "x")) else check_chain(x, "x")
  if (!offers(chain, "density")) fail("no_evidence", "%s", why_no_density(chain))
  check_bridgeable(with_present_density(chain))
}

why_no_density <- function(chain) {
  one_line(if (offers(chain, "proposal")) {
    "`x` holds the points of an integral. For the integral of its density, use vr_integrate() with
     an `f` that is 1."
  } else if (offers(chain, "moves")) {
    "`x` is from a diffusion or a recursion, which has no density to integrate. If you know its
     stationary density, sample that through model_custom()."
  } else if (!is.null(chain$model)) {
    "Some of the model's variables are constant in `x`, or linear functions of others, so the draws
     do not cover its density. Sample again, or leave those variables out of the model."
  } else {
    "`x` has gradients but no density that can be evaluated at new points. Give vr_evidence() the
     rstan fit itself, in the R process that made it; or give as_chain() a model, such as
     model_custom() makes, in place of the gradients."
  })
}

check_bridgeable <- function(chain) {
  least <- evidence_tuning$least_draws
  if (chain$n < least[["each"]] || draw_count(chain) < least[["all"]]) {
    bad_argument("`x` has %s of %s, and the evidence needs %d draws per chain and %d in all. Sample
                  for longer.", plural(chain$chains, "chain"), plural(chain$n, "draw"),
                 least[["each"]], least[["all"]])
  }
  chain
}

# The bridge sets recorded densities against new ones, so they must be of one function. Only a
# constant may lie between them.
with_present_density <- function(chain) {
  rows <- evenly(draw_count(chain), 10)
  recorded <- drop(record_rows(chain, "log_density", rows))
  gaps <- log_densities(working_target(chain$model, chain$whitening),
                        record_rows(chain, "state", rows), 1) - recorded
  if (!isTRUE(diff(range(gaps)) < 1e-6 + 1e-12 * max(abs(recorded)))) {
    fail("no_evidence", "The model no longer gives the log density that `x` recorded at its draws.
          The evidence needs a density that is not random and has not changed since sampling.")
  }
  if (any(gaps != 0)) chain$record$log_density <- chain$record$log_density + mean(gaps)
  chain
}

# At each row of `points`. Off its support a user's density may well warn of NaNs, which as in the
# samplers mean no density.
log_densities <- function(target, points, threads) {
  explain <- function(e) {
    if (inherits(e, "vrmcmc_error")) return()
    fail("bad_model", "The log density failed at a point that the evidence needs, which may lie far
          beyond the draws: %s. Let it return -Inf where it has no value, or give the model its
          `lower` and `upper`.", conditionMessage(e))
  }
  found <- withCallingHandlers(suppressWarnings(cpp_evaluate(target, t(points), FALSE, threads)),
                               error = explain)$log_density
  found[is.na(found)] <- -Inf
  if (any(found == Inf)) {
    fail("bad_model", "The log density is Inf at a point near the draws, so it has no finite
          integral. Outside its support it must be -Inf; or give the model its `lower` and
          `upper`.")
  }
  as.vector(found)
}

# A view of the draws at some `times`, with the path weights and the verdicts of the whole chain.
view_at <- function(whole, times) {
  chain <- whole$chain
  chain$path_weights <- view_path_weights(whole)
  new_view(draws_at(chain, times), whole$threads, run_draws = draw_count(chain),
           made = verdicts(whole))
}
