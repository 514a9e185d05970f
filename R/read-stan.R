stan_classes <- c("stanfit", "stanreg", "brmsfit", "CmdStanFit")

log_density_columns <- c("lp__", "log-posterior")

stan_log_density <- function(saved) saved[, colnames(saved) %in% log_density_columns]

# A fixed name would be written over by the next fit.
diagnostic_argument <- "diagnostic_file = tempfile(\"diagnostic\", \".\", \".csv\")"

# What to do about a fit that gives no gradients.
stan_remedies <- list(
  rstan = sprintf("Sample again with `%s`, and keep those files. Or sample in this R process and
                   keep all parameters, without `pars`.", diagnostic_argument),
  brms = "Run `update(fit, save_pars = save_pars(all = TRUE))` to keep all parameters.",
  brms_cmdstanr = "Run `update(fit, save_latent_dynamics = TRUE, output_dir = \".\")`, and keep the
                   CSV files that it writes.",
  rstanarm = sprintf("Run `update(fit, %s)`, and keep those files.", diagnostic_argument),
  cmdstanr = "Sample again with `save_latent_dynamics = TRUE`. For a fit that you will save, give an
              `output_dir` too, and keep the CSV files."
)

refuse_stan_paths <- function(x) {
  if (is.character(x) && is.null(dim(x)) && any(grepl("[.]csv([.]gz)?$", x, ignore.case = TRUE))) {
    bad_argument("%s names CSV files, not draws. Read Stan's files with read_stan_chain(files,
                  diagnostic_files), and give its result here.", quoted(x))
  }
}

no_stan_gradients <- function(reason, remedy) {
  fail("bad_stan_fit", "Could not get gradients from the Stan fit: %s. %s",
       sub("[.[:space:]]+$", "", reason), one_line(remedy))
}

# The `state`, `score` and `log_density` at each of `count` draws. `state_at` takes a draw's number,
# and `score_at` gives the gradient at a state, with the log density as its attribute "log_prob".
evaluate_stan_model <- function(count, state_at, score_at) {
  report <- progress_reporter("Gradients", count)
  state <- score <- matrix(0, length(state_at(1)), count)
  log_density <- numeric(count)
  for (i in seq_len(count)) {
    if (i %% 32 == 0) report(i)
    state[, i] <- point <- state_at(i)
    score[, i] <- found <- score_at(point)
    log_density[i] <- attr(found, "log_prob")
  }
  list(state = t(state), score = t(score), log_density = log_density)
}

# From iterations x chains x variables.
stacked_draws <- function(draws) {
  matrix(as.double(draws), ncol = dim(draws)[3], dimnames = list(NULL, dimnames(draws)[[3]]))
}
