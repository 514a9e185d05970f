# What the marginal score gains at 4 x 1,000 draws: squared error against quadrature for the
# banknotes, and spread over runs for Pima.

source("targets.R")
source("timing.R")
set.seed(1)
tails <- c(0.025, 0.975)
notes <- banknote_target("logistic")
truths <- lapply(setNames(nm = notes$model$names), function(name) {
  tabulated_truth(attr(banknote_truth("logistic", name), "marginal"))
})

fit <- vr_mala(notes$model)
seconds <- median_seconds(times = 21, list(summary = function() vr_summary(fit),
                                           fit = function() vr_mala(notes$model),
                                           print = function() capture.output(print(fit))))
report("Banknotes: vr_summary(fit) over the fit's time", seconds[["summary"]] / seconds[["fit"]],
       in_seconds(seconds), at_most = 1)

options(vrmcmc.threads = 1, cli.progress_show_after = Inf)
# `one_run` gives rows with an `estimate` and a `plain` one.
gain <- function(one_run, runs, truth = NULL) {
  found <- on_cores(seq_len(runs), function(seed) {
    set.seed(seed)
    one_run()
  })
  error <- function(name) {
    values <- do.call(cbind, lapply(found, `[[`, name))
    rowMeans((values - (truth %||% rowMeans(values)))^2)
  }
  error("plain") / error("estimate")
}
tail_gain <- function(what, model, sampler, runs, truth = NULL, at_least) {
  gains <- gain(function() {
    table <- as.data.frame(vr_summary(sampler(model, n = 1000), probs = tails))
    table[startsWith(table$statistic, "q"), ]
  }, runs, truth)
  report(paste0(what, ": VRF of the 2.5% and 97.5% quantiles"), exp(mean(log(gains))),
         paste("least", figure(min(gains))), at_least = at_least)
}

truth <- unlist(lapply(truths, function(marginal) marginal$quantiles[c(1, 3)]))
tail_gain("Banknotes, MALA", notes$model, sample_mala, 100, truth, 1000)
tail_gain("Banknotes, ULA", notes$model, sample_ula, 100, truth, 300)
pima <- rbind(MASS::Pima.tr, MASS::Pima.te)
pima[1:7] <- scale(pima[1:7])
tail_gain("Pima, d = 8, MALA", model_logistic(type ~ ., pima), sample_mala, 60, at_least = 1000)
tail_gain("Pima with pairs, d = 29, MALA", model_logistic(type ~ .^2, pima), sample_mala, 24,
          at_least = 100)
samplers <- list(MALA = sample_mala, ULA = sample_ula)
for (name in names(samplers)) {
  one_run <- function() summary(vr_estimate(samplers[[name]](notes$model, n = 1000), ~ Left > 0))
  report(sprintf("Banknotes, %s: VRF of the chance of Left > 0", name),
         gain(one_run, 100, tail(notes$truth, 1)), at_least = 300)
}

errors <- Reduce(`+`, on_cores(1:20, function(seed) {
  set.seed(seed)
  chain <- sample_mala(notes$model, n = 1000)
  curves <- as.data.frame(vr_marginal(chain))
  vapply(names(truths), function(name) {
    own <- curves[curves$variable == name, ]
    kernel <- density(as.matrix(chain)[, name], from = min(own$value), to = max(own$value))$y
    colSums((cbind(kernel, own$density) - truths[[name]]$density(own$value))^2) * diff(own$value)[1]
  }, numeric(2))
}))
report("Banknotes, MALA: integrated squared error of density() over ours",
       min(errors[1, ] / errors[2, ]), "for the variable where it is least", at_least = 100)
save_reports("summary")
