# Do the default's 95% Monte Carlo intervals cover, for means, sds and quantiles? And how does its
# error compare with the plain one? "outside" is MALA's chain passed through as_chain(), or exact
# draws where the target has them.
#   Rscript coverage.R [runs [pattern of targets]]
# 200 runs of everything take about twenty minutes on two cores.

source("targets.R")
source("timing.R")
source("../../tests/testthat/helper-warnings.R")
options(vrmcmc.threads = 1, cli.progress_show_after = Inf)
arguments <- commandArgs(trailingOnly = TRUE)
runs <- as.numeric(c(arguments, 200)[1])
pattern <- c(arguments[-1], "")[1]

# Warnings that an assumption fails, as opposed to flags and those of slow mixing or of step bias.
alarms <- paste0("vrmcmc_", c("gradient", "jump", "support", "terms", "not_stationary"))

# A row per statistic, from the chain that draw() gives.
one_chain <- function(draw, target) {
  variables <- names(target$marginals)
  sampling <- warning_classes(chain <- draw())
  means <- flagged_table(fit <- vr_estimate(chain, target$f))
  spread <- flagged_table(vr_summary(fit, function(x) x[, variables, drop = FALSE]))
  table <- rbind(means[names(spread)], spread[spread$statistic != "mean", ])
  truth <- c(target$truth, unlist(lapply(target$marginals, `[`, c("sd", "quantiles"))))
  errors <- table[c("estimate", "plain")] - unname(truth)
  warned <- c(sampling, attr(means, "classes"), attr(spread, "classes"))
  list(chain = chain, table = cbind(table[c("variable", "statistic", "mcse")], errors,
                                    flagged = table$flagged | length(sampling) > 0,
                                    warned = length(warned) > 0, alarm = any(warned %in% alarms)))
}

one_run <- function(seed, target, sources) {
  set.seed(seed)
  samplers <- list(ULA = sample_ula, MALA = sample_mala, Euler = sample_euler,
                   outside = target$draw %||% function(model) as_chain(as.array(last$chain), model))
  tables <- list()
  for (source in sources) {
    last <- one_chain(function() samplers[[source]](target$model), target)
    tables[[source]] <- cbind(source, last$table)
  }
  do.call(rbind, unname(tables))
}

study <- function(name, target, sources, first_seed) {
  # An Euler path may leave its domain, and the sampler then refuses to go on.
  found <- Filter(Negate(is.null), on_cores(first_seed + seq_len(runs), function(seed) {
    tryCatch(one_run(seed, target, sources), vrmcmc_diverged = function(error) {
      if (!identical(sources, "Euler")) stop(error)
    })
  }))
  column <- function(name) vapply(found, `[[`, found[[1]][[name]], name)
  mse <- function(name) rowMeans(column(name)^2)
  covered <- abs(column("estimate")) <= qnorm(0.975) * column("mcse")
  percent <- function(x) 100 * rowMeans(x)
  table <- data.frame(target = name, found[[1]][c("source", "variable", "statistic")],
                      runs = length(found), covered = percent(covered),
                      covered_or_flagged = percent(covered | column("flagged")),
                      flagged = percent(column("flagged")),
                      warned = percent(column("warned")), alarms = percent(column("alarm")),
                      vrf = mse("plain") / mse("estimate"))
  # Exact fits always cover.
  table[table$vrf < 1e14, ]
}

cases <- c(lapply(targets, function(make) list(c("ULA", "MALA", "outside"), make)), further_targets)
results <- do.call(rbind, lapply(grep(pattern, names(cases)), function(i) {
  found <- study(names(cases)[i], cases[[i]][[2]](), cases[[i]][[1]], 10000 * i)
  for (own in split(found, found$source)) {
    cat(sprintf("%-27s %-7s warned %3.0f, alarms %3.1f;", own$target[1], own$source[1],
                own$warned[1], own$alarms[1]),
        sprintf("%.0f (%.2g)", own$covered, own$vrf), "\n")
  }
  found
}))
if (length(arguments) == 0) save_results(results, "coverage")
