# How time and memory grow. Memory is the peak resident size of a new process, on Linux.

source("targets.R")
source("timing.R")
set.seed(1)
tenfold <- function(what, small, large) {
  seconds <- median_seconds(list(large = large, small = small), 3)
  report(what, seconds[[1]] / seconds[[2]], in_seconds(seconds), at_most = 12)
}
model <- model_logistic(banknote_formula, banknotes(), prior_sd = 10)
tenfold("Ten times the draws (4 x 500,000), vr_ula(): times the time",
        function() vr_ula(model, n = 5e4), function() vr_ula(model, n = 5e5))
tenfold("Ten times the draws (4 x 500,000), vr_mala(): times the time",
        function() vr_mala(model, n = 5e4), function() vr_mala(model, n = 5e5))
with_rows <- function(rows) {
  x <- matrix(rnorm(rows * 5), rows)
  data <- data.frame(y = rbinom(rows, 1, plogis(x %*% rnorm(5))), x)
  function() vr_ula(model_logistic(y ~ ., data))
}
tenfold("Ten times the rows (200,000), vr_ula(): times the time", with_rows(2e4), with_rows(2e5))

measured <- function(verb, ...) {
  callr::r(function(verb, ...) {
    a <- rep(1 / 4, 8)
    run <- getExportedValue("vrmcmc", verb)
    seconds <- system.time(fit <- run(vrmcmc::model_mixture(rbind(a, -a)), ...))[["elapsed"]]
    status <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
    peak <- as.numeric(gsub("\\D", "", status)) * 1024
    list(peak = peak / 1e6, chain = as.numeric(object.size(fit$chain)) / 1e6, seconds = seconds,
         table = summary(fit))
  }, list(verb, ...))
}
for (verb in c("vr_ula", "vr_mala")) {
  found <- measured(verb, n = 1e6)
  report(sprintf("Peak MB, %s(), 4 x 1,000,000 draws, d = 8", verb), found$peak,
         sprintf("the chain takes %.0f MB", found$chain),
         at_most = round(2 * found$chain + 200))
  found <- measured(verb, n = 2.5e7, keep_draws = FALSE)
  report(sprintf("Peak MB, %s(keep_draws = FALSE), 1e8 steps, d = 8", verb), found$peak,
         at_most = 500,
         sprintf("%.0f s; mcse %.1e; largest error %.1f mcse", found$seconds,
                 mean(found$table$mcse), max(abs(found$table$estimate / found$table$mcse))))
}
save_reports("speed-scale")
