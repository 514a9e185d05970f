# Do the default's 95% intervals cover, and how does its error compare with that of cv_zv(2) on the
# same chains? 200 runs of each target and sampler; about twenty minutes on two cores.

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

samplers <- list(ULA = sample_ula, MALA = sample_mala)
for (i in seq_along(targets)) for (j in seq_along(samplers)) {
  found <- simplify2array(parallel::mclapply(
    10000 * i + 1000 * j + seq_len(runs), one_run, targets[[i]](), samplers[[j]],
    mc.cores = if (.Platform$OS.type == "unix") 2 else 1
  ))
  column <- function(name) {
    matrix(found[, name, ], dim(found)[1], dimnames = list(dimnames(found)[[1]], NULL))
  }
  covered <- abs(column("error")) <= qnorm(0.975) * column("mcse")
  mse <- function(name) rowMeans(column(name)^2)
  cat(sprintf("\n%s, %s: %.1f%% of runs warn\n", names(targets)[i], names(samplers)[j],
              100 * mean(column("warned"))))
  print(data.frame(
    covered = 100 * rowMeans(covered), covered_or_warned = 100 *
      rowMeans(covered | column("warned")), rmse = signif(sqrt(mse("error")), 2),
    zv_over_default = signif(mse("zv") / mse("error"), 3),
    plain_over_default = signif(mse("plain") / mse("error"), 2)
  ))
}
