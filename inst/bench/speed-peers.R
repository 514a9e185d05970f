# Against ZVCV, MCMCpack and rstanarm, which get whitened draws and plain least squares.

source("targets.R")
source("timing.R")
set.seed(1)
notes <- banknotes()
truth <- banknote_target("logistic")$truth
variances <- truth[6:10] - truth[1:5]^2
least_squares <- function(degree) list(polyorder = degree, regul_reg = FALSE)

mcmcpack_zvcv <- function(seed) {
  draws <- unclass(MCMCpack::MCMClogit(banknote_formula, replace(notes, "y", notes$y + 0),
                                       mcmc = 20000, b0 = 0, B0 = 0.01, seed = seed))
  design <- model.matrix(banknote_formula, notes)
  # A rejected move repeats its draw, and needs no new gradient.
  moved <- c(TRUE, diff(draws[, 1]) != 0)
  pulls <- t(crossprod(design, notes$y - plogis(tcrossprod(design, draws[moved, ]))))
  gradients <- pulls[cumsum(moved), ] - draws / 100
  root <- chol(cov(draws))
  white <- scale(draws, scale = FALSE) %*% solve(root)
  c(ZVCV::zvcv(draws, white, gradients %*% t(root), options = least_squares(3))$expectation)
}

error_and_time <- function(estimate, runs) {
  if (runs > 10) estimate(0)
  started <- Sys.time()
  errors <- vapply(seq_len(runs), function(seed) {
    mean((estimate(seed) - truth[1:5])^2 / variances)
  }, 0)
  c(mse = mean(errors), seconds = as.numeric(Sys.time() - started, units = "secs") / runs)
}

peer <- error_and_time(mcmcpack_zvcv, 40)
compare_with_peer <- function(name, found, ...) {
  report(sprintf("Banknotes, error x time: %s, times better", name), prod(peer) / prod(found),
         sprintf("%.2g in %.3g s against %.2g in %.3g s", found[1], found[2], peer[1], peer[2]),
         ...)
}
compare_with_peer("vr_mala()", error_and_time(function(seed) {
  coef(vr_mala(model_logistic(banknote_formula, notes, prior_sd = 10)))
}, 100), at_least = 30)
compare_with_peer("vr_ula()", error_and_time(function(seed) {
  coef(vr_ula(model_logistic(banknote_formula, notes, prior_sd = 10)))
}, 100))

# Our time includes as_chain(), standard errors and R-hat.
against_zvcv <- function(what, n, dim, control, theirs, at_least) {
  x <- matrix(log(rgamma(n * dim, 8)), n)
  score <- (8 - exp(x)) * sqrt(trigamma(8))
  x <- (x - digamma(8)) / sqrt(trigamma(8))
  seconds <- median_seconds(list(ZVCV = function() theirs(x, score), vrmcmc = function() {
    vr_estimate(as_chain(x, score), control = control)
  }))
  report(sprintf("%s, n = %s, d = %d: times faster", what,
                 format(n, big.mark = ",", scientific = FALSE), dim),
         seconds[[1]] / seconds[[2]], in_seconds(seconds), at_least = at_least)
}
zv <- function(x, score) ZVCV::zvcv(x, x, score, options = least_squares(2))
against_zvcv("cv_zv(2)", 1e5, 10, cv_zv(2), zv, 20)
against_zvcv("cv_zv(2)", 1e4, 30, cv_zv(2), zv, 12)
against_zvcv("cv_cf()", 2000, 5, cv_cf(), at_least = 5, function(x, score) {
  ZVCV::CF(x, x, score, steinOrder = 1, kernel_function = "gaussian", sigma = ZVCV::medianTune(x))
})
against_zvcv("cv_secf()", 2000, 5, cv_secf(), at_least = 5, function(x, score) {
  ZVCV::SECF(x, x, score, polyorder = 1, steinOrder = 1, kernel_function = "gaussian",
             sigma = ZVCV::medianTune(x))
})
save_reports("speed-peers")
