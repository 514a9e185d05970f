# The default on real rstan runs of 4 x 1,000 draws, judged by the spread over the runs. Intervals
# are checked against the mean of the other runs, which a bias that all share would not show; the
# coverage study has eight schools against quadrature.

source("targets.R")
source("timing.R")
source("stan-models.R")
options(vrmcmc.threads = 1, cli.progress_show_after = Inf, width = 120)
pattern <- c(commandArgs(trailingOnly = TRUE), "")[1]

one_run <- function(chain) {
  table <- as.data.frame(suppressWarnings(vr_summary(chain)))
  zv <- tryCatch(coef(suppressWarnings(vr_estimate(chain, control = cv_zv(2)))),
                 vrmcmc_too_large = function(e) NA)
  cbind(table, zv = ifelse(table$statistic == "mean", zv[table$variable], NA))
}

# A row per entry of the summary.
judge_runs <- function(found) {
  runs <- length(found)
  column <- function(name) vapply(found, function(run) as.numeric(run[[name]]), found[[1]]$mcse)
  spread <- function(name) apply(column(name), 1, var)
  others <- function(x) (rowSums(x) - x) / (runs - 1)
  error <- sqrt(column("mcse")^2 + others(column("mcse")^2) / (runs - 1))
  covered <- abs(column("estimate") - others(column("estimate"))) < qnorm(0.975) * error
  variable <- found[[1]]$variable
  role <- ifelse(grepl("^(theta|effect|precision)", variable), "derived",
                 ifelse(grepl("^(z|b)\\[", variable), "effects", "hyperparameters"))
  data.frame(role, statistic = sub("^q.*", "quantile", found[[1]]$statistic),
             vrf = spread("plain") / spread("estimate"), zv_vrf = spread("plain") / spread("zv"),
             covered = 100 * rowMeans(covered))
}

picked <- grep(pattern, names(stan_posteriors), value = TRUE)
results <- do.call(rbind, lapply(picked, function(name) {
  entries <- judge_runs(on_cores(stan_runs(name), one_run))
  groups <- split(entries, entries[c("statistic", "role")], drop = TRUE)
  do.call(rbind, lapply(groups, function(own) {
    data.frame(posterior = name, own[1, c("role", "statistic")], entries = nrow(own),
               vrf = exp(mean(log(own$vrf))), least = min(own$vrf),
               zv_vrf = exp(mean(log(own$zv_vrf))), covered = mean(own$covered))
  }))
}))
print(results, digits = 3, row.names = FALSE)
if (pattern == "") save_results(results, "stan")
