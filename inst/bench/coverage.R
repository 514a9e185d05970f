# Do the default's 95% intervals cover, and how does its error compare with that of cv_zv(2) on the
# same chains? 200 runs of each target and sampler; about a quarter of an hour on two cores.

source("targets.R")
source("timing.R")
options(vrmcmc.threads = 1)
runs <- 200

one_run <- function(seed, target, sampler) {
  set.seed(seed)
  warned <- FALSE
  withCallingHandlers({
    chain <- sampler(target$model)
    fit <- vr_estimate(chain, target$f)
  }, warning = function(w) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  zv <- suppressWarnings(vr_estimate(chain, target$f, cv_zv(2)))
  cbind(error = coef(fit) - target$truth, mcse = fit$table$mcse, zv = coef(zv) - target$truth,
        plain = fit$table$plain - target$truth, warned = warned)
}

study <- function(target, sampler, first_seed) {
  cores <- if (.Platform$OS.type == "unix") 2 else 1
  found <- simplify2array(parallel::mclapply(
    first_seed + seq_len(runs), one_run, target, sampler, mc.cores = cores
  ))
  column <- function(name) {
    matrix(found[, name, ], dim(found)[1], dimnames = list(dimnames(found)[[1]], NULL))
  }
  covered <- abs(column("error")) <= qnorm(0.975) * column("mcse")
  mse <- function(name) rowMeans(column(name)^2)
  list(warned = 100 * mean(column("warned")), covered = 100 * rowMeans(covered),
       either = 100 * rowMeans(covered | column("warned")),
       exact = mse("error") < 1e-24, over_zv = mse("zv") / mse("error"),
       over_plain = mse("plain") / mse("error"))
}

cat("Percentages of 200 runs, as ranges over the outputs. ",
    "ZV and plain are their mean squared error\n",
    "over the default's, for the output where that is lowest. Exact fits are counted apart.\n\n",
    sep = "")
row <- "%-27s %-4s %7s %14s %10s %6s %6s %6s\n"
cat(sprintf(row, "target", "", "warned", "covered", "or warned", "ZV", "plain", "exact"))
samplers <- list(ULA = sample_ula, MALA = sample_mala)
results <- list()
for (i in seq_along(targets)) for (j in seq_along(samplers)) {
  found <- study(targets[[i]](), samplers[[j]], 10000 * i + 1000 * j)
  results[[paste(names(targets)[i], names(samplers)[j])]] <- found
  shown <- if (all(found$exact)) TRUE else !found$exact
  lowest <- function(ratios) sprintf("%.3g", signif(min(ratios[shown]), 2))
  cat(sprintf(row, names(targets)[i], names(samplers)[j], found$warned,
              paste(unique(range(found$covered[shown])), collapse = " to "),
              min(found$either), lowest(found$over_zv), lowest(found$over_plain), sum(found$exact)))
}

cat("\nMean squared error of cv_zv(2) over that of cv_auto()\n")
ratio <- function(name, outputs, what, at_least = NULL) {
  report(paste0(name, ", ", what), exp(mean(log(results[[name]]$over_zv[outputs]))),
         at_least = at_least)
}
for (sampler in names(samplers)) {
  for (name in paste(names(targets)[1:2], sampler)) {
    ratio(name, 1:5, "means (geometric mean)", 20)
    ratio(name, "Left > 0", "Left > 0", if (sampler == "ULA") 3)
  }
  for (name in paste(names(targets)[3:4], sampler)) {
    ratio(name, "sum", "sum", 1000)
    ratio(name, "x1 > 0.5", "x1 > 0.5", if (sampler == "ULA") 3)
  }
}
