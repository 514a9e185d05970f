# Real fits from brms and rstan: are default and reloaded ones read right, and how does the evidence
# compare with bridgesampling's on the same draws?
#   Rscript brms.R [fits] [evidence]
# The first call compiles the models, and the fits are kept between calls.

source("targets.R")
source("timing.R")
source("stan-models.R")
source("brms-models.R")
options(vrmcmc.threads = 1, cli.progress_show_after = Inf, width = 120)
parts <- commandArgs(trailingOnly = TRUE)
if (length(parts) == 0) parts <- c("fits", "evidence")
runs <- 8

quietly <- function(code) suppressMessages(suppressWarnings(code))

# The largest gap, in sds, from the summary of a fresh fit that saved all its parameters.
study_fits <- function() {
  do.call(rbind, on_cores(names(brms_models), function(name) {
    summary_of <- function(fit) as.matrix(quietly(vr_summary(fit)))
    reloaded <- summary_of(brms_fit(name))
    whole <- brms_refit(brms_fit(name), 1, all = TRUE)
    expected <- summary_of(whole)
    gap <- function(found) {
      own <- expected[rownames(found), ]
      max(abs(found - own) / pmax(own[, "sd"], 1e-300))
    }
    data.frame(posterior = name, variables = nrow(reloaded), reloaded_default = gap(reloaded),
               fresh_default = gap(summary_of(brms_refit(whole, 1, all = FALSE))),
               reloaded_whole = gap(summary_of(unserialize(serialize(whole, NULL)))))
  }))
}

# A function from a seed to a live rstan fit with all its parameters.
fit_maker <- function(name) {
  if (name %in% names(brms_models)) {
    first <- brms_fit(name)
    model <- first$fit@stanmodel
    data <- brms::standata(first)
  } else {
    model <- compiled_program(stan_posteriors[[name]][[1]])
    data <- stan_posteriors[[name]][[2]]
  }
  live <- quietly(rstan::sampling(model, data, chains = 0))
  function(seed) {
    fit <- remembered(sprintf("stanfit-%s-%d", make.names(name), seed), {
      fit <- quietly(rstan::sampling(model, data, seed = seed, refresh = 0, save_warmup = FALSE))
      fit@stanmodel <- methods::new("stanmodel")
      fit
    })
    fit@stanmodel <- model
    fit@.MISC <- live@.MISC
    fit
  }
}

# No truth is known, so the error is the spread over runs; `gap` shows any bias between the two.
study_evidence <- function() {
  do.call(rbind, lapply(c(names(brms_models), names(stan_posteriors)), function(name) {
    make <- fit_maker(name)
    found <- do.call(rbind, on_cores(seq_len(runs), function(seed) {
      fit <- make(seed)
      set.seed(seed)
      ours <- quietly(vr_evidence(fit))
      c(ours = ours$log_evidence, mcse = ours$mcse,
        theirs = quietly(bridgesampling::bridge_sampler(fit, silent = TRUE))$logml)
    }))
    row <- data.frame(posterior = name, runs, log_evidence = sprintf("%.3f", mean(found[, "ours"])),
                      error = sd(found[, "ours"]), mcse = median(found[, "mcse"]),
                      bridgesampling = sd(found[, "theirs"]),
                      gap = mean(found[, "ours"] - found[, "theirs"]))
    print(row, digits = 3, row.names = FALSE)
    row
  }))
}

for (part in parts) {
  table <- list(fits = study_fits, evidence = study_evidence)[[part]]()
  print(table, digits = 3, row.names = FALSE)
  save_results(table, paste0("brms-", part))
}
