# Is the true error within twice the `precision`? On the coverage study's targets, for the mean, sd
# and quantiles of the variables whose marginals are known.

source("targets.R")
source("timing.R")
source("../../tests/testthat/helper-warnings.R")
options(vrmcmc.threads = 1, cli.progress_show_after = Inf)
precision <- 0.01
runs <- 20

one_run <- function(seed, target, verb) {
  set.seed(seed)
  variables <- names(target$marginals)
  f <- function(x) x[, variables, drop = FALSE]
  warned <- length(warning_classes(fit <- verb(target$model, f, precision = precision))) > 0
  truth <- unlist(lapply(target$marginals, `[`, c("mean", "sd", "quantiles")))
  sds <- rep(vapply(target$marginals, `[[`, 0, "sd"), each = 5)
  within <- abs(as.data.frame(vr_summary(fit))$estimate - truth) < 2 * precision * sds
  c(within = 100 * mean(within), within_or_warned = 100 * mean(within | warned),
    warned = 100 * warned, draws = fit$chain$n)
}

verbs <- list(ULA = vr_ula, MALA = vr_mala)
results <- do.call(rbind, lapply(names(targets), function(name) {
  target <- targets[[name]]()
  # The centred form runs to the cap every time.
  count <- if (grepl(", centred", name)) 2 else runs
  found <- sapply(verbs, function(verb) {
    colMeans(do.call(rbind, on_cores(seq_len(count), one_run, target, verb)))
  })
  data.frame(target = name, source = names(verbs), runs = count, t(found))
}))
print(results, digits = 3, row.names = FALSE)
save_results(results, "precision")
