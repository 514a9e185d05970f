# The default on real rstan runs of 4 x 1,000 draws, judged by the spread over the runs. Intervals
# are checked against the mean of the other runs, which a bias that all share would not show; the
# coverage study has eight schools against quadrature.

source("targets.R")
source("timing.R")
source("stan-models.R")
options(vrmcmc.threads = 1, cli.progress_show_after = Inf)
pattern <- c(commandArgs(trailingOnly = TRUE), "")[1]

one_run <- function(chain) {
  fit <- summary(suppressWarnings(vr_estimate(chain)))
  zv <- tryCatch(coef(suppressWarnings(vr_estimate(chain, control = cv_zv(2)))),
                 vrmcmc_too_large = function(e) NA)
  table <- cbind(fit[c("variable", "estimate", "mcse", "plain")], statistic = "mean",
                 zv = unname(zv))
  if (!"tau" %in% fit$variable) return(table)
  tails <- as.data.frame(suppressWarnings(vr_summary(chain, ~tau, c(0.025, 0.975))))
  rbind(table, cbind(tails[-1, ], zv = NA)[names(table)])
}

picked <- grep(pattern, names(stan_posteriors), value = TRUE)
results <- do.call(rbind, lapply(picked, function(name) {
  found <- on_cores(stan_runs(name), one_run)
  runs <- length(found)
  column <- function(name) vapply(found, function(run) as.numeric(run[[name]]), found[[1]]$mcse)
  spread <- function(name) apply(column(name), 1, var)
  others <- function(x) (rowSums(x) - x) / (runs - 1)
  error <- sqrt(column("mcse")^2 + others(column("mcse")^2) / (runs - 1))
  covered <- abs(column("estimate") - others(column("estimate"))) < qnorm(0.975) * error
  table <- data.frame(posterior = name, found[[1]][c("variable", "statistic")],
                      transformed = grepl("^(theta|effect)", found[[1]]$variable), runs = runs,
                      vrf = spread("plain") / spread("estimate"),
                      zv_vrf = spread("plain") / spread("zv"), covered = 100 * rowMeans(covered))
  means <- table[table$statistic == "mean", ]
  own <- means[!means$transformed, ]
  cat(sprintf("%-18s VRF %.3g (least %.3g; of all outputs %.3g); cv_zv(2) %.3g (%.3g); cover %.1f",
              name, exp(mean(log(own$vrf))), min(own$vrf), min(means$vrf),
              exp(mean(log(own$zv_vrf))), min(own$zv_vrf), mean(means$covered)),
      with(table[table$statistic != "mean", ], sprintf("; tau %s %.3g", statistic, vrf)), "\n",
      sep = "")
  table
}))
if (pattern == "") save_results(results, "stan")
