# Do the error bars hold on targets drawn at random, wherever no warning says otherwise?
#   Rscript calibration.R [seed [targets [runs]]]
# Each target is run from each source of draws. Develop on other seeds than the default one, whose
# results are saved; after a change that it has led to, take a new default.
# The default takes about ten minutes on two cores.

source("random-targets.R")
source("judging.R")
source("timing.R")
source("../../tests/testthat/helper-warnings.R")
options(vrmcmc.threads = 1, cli.progress_show_after = Inf, width = 120)
arguments <- as.numeric(commandArgs(trailingOnly = TRUE))
settings <- replace(c(seed = 20261225, targets = 130, runs = 8), seq_along(arguments), arguments)

# Each takes a target and the draws of a chain. Streams give means only.
summary_of <- function(chain, target) vr_summary(chain, target$f, probs)
sources <- list(
  ULA = function(target, n) summary_of(sample_ula(target$model, n), target),
  MALA = function(target, n) summary_of(sample_mala(target$model, n), target),
  streaming = function(target, n) {
    verb <- if (target$dim %% 2 == 0) vr_ula else vr_mala
    verb(target$model, target$f, n = n, keep_draws = FALSE)
  },
  outside = function(target, n) summary_of(target$draw(min(n, 4000)), target)
)

# A row per entry; NULL if the run is refused.
one_run <- function(source, target, n) {
  table <- tryCatch(flagged_table(suppressMessages(source(target, n))),
                    vrmcmc_error = function(e) message("Refused: ", conditionMessage(e)))
  if (is.null(table)) return(NULL)
  truth <- target$truth[cbind(table$statistic, table$variable)]
  found <- data.frame(table[c("variable", "statistic", "mcse", "ess", "pareto_k", "flagged")],
                      error = table$estimate - truth, sd = target$truth["sd", table$variable],
                      light = table$variable %in% target$light, row.names = NULL)
  found[!is.na(truth), ]
}

one_target <- function(seed) {
  target <- random_target(seed)
  n <- sample(c(1000, 2500, 5000), 1)
  cells <- expand.grid(run = seq_len(settings[["runs"]]), source = names(sources),
                       stringsAsFactors = FALSE)
  do.call(rbind, Map(function(run, source) {
    found <- one_run(sources[[source]], target, n)
    if (!is.null(found)) data.frame(target = seed, target[c("kind", "dim")], source, run, found)
  }, cells$run, cells$source))
}

# Of the runs that should not warn: light-tailed outputs at the default probabilities, where the
# typical run from that source has twice the effective draws that the warning asks for.
false_alarms <- function(entries) {
  entries <- entries[entries$light & entries$statistic != "q0.1", ]
  runs <- aggregate(cbind(ess, sound = !flagged) ~ target + source + run, entries, min,
                    na.action = na.pass)
  runs <- runs[ave(runs$ess, runs$target, runs$source, FUN = median) >= 800, ]
  data.frame(runs = nrow(runs), warned = 100 * mean(!runs$sound))
}

set.seed(settings[["seed"]])
seeds <- sample.int(1e9, settings[["targets"]])
# The code compiles once, before the processes fork.
invisible(random_target(0))
entries <- do.call(rbind, on_cores(seeds, one_target))
results <- do.call(rbind, lapply(c("statistic", "source", "kind"), judge_by, entries = entries,
                                 runs = settings[["runs"]]))
alarms <- data.frame(as.list(settings[1:2]), each = settings[["runs"]], false_alarms(entries))
alarms$refused <- prod(settings[-1], length(sources)) -
  nrow(unique(entries[c("target", "source", "run")]))
print(results, digits = 3, row.names = FALSE)
print(alarms, digits = 3, row.names = FALSE)
if (length(arguments) == 0) {
  save_results(results, "calibration")
  save_results(transform(alarms, seed = as.integer(seed)), "calibration-alarms")
}
