mixture <- function(dim = 2) {
  a <- rep(1 / sqrt(2 * dim), dim)
  model_mixture(rbind(a, -a))
}

banknotes <- function() {
  testthat::skip_if_not_installed("mclust")
  notes <- mclust::banknote
  notes$y <- notes$Status == "counterfeit"
  notes
}

banknote_formula <- y ~ Length + Left + Right + Bottom

# By quadrature; inst/bench/targets.R computes them.
banknote_means <- list(
  logistic = c(-0.756418, -2.562269, 1.929714, 2.156033, 2.173142),
  probit = c(-1.644599, -1.209147, 0.975463, 0.954488, 1.139420)
)

# The logistic model's `Left`: its sd, its 2.5%, 50% and 97.5% quantiles, and its chance above 0.
banknote_left <- c(1.13425475, -0.28547620, 1.92591869, 4.16877523, 0.95620763)

standardised_banknotes <- function(constructor) {
  notes <- banknotes()
  notes[2:5] <- scale(notes[2:5])
  constructor(y ~ 0 + Length + Left + Right + Bottom, notes)
}

gamma_model <- function() {
  model_custom(function(x) 2 * log(x) - x, function(x) 2 / x - 1, dim = 1, lower = 0)
}

# Independent draws from a skewed, correlated target with a known score: a linear map of log-gamma
# variables.
skewed_draws <- function(n, dim = 3, shape = 6) {
  map <- diag(dim) + 0.4 * upper.tri(diag(dim))
  z <- matrix(log(stats::rgamma(n * dim, shape)), n)
  list(x = z %*% map, score = (shape - exp(z)) %*% t(solve(map)),
       mean = digamma(shape) * colSums(map))
}

# For fits whose warnings are not what the test is about.
quiet <- function(code) suppressMessages(suppressWarnings(code))

# For runs that are short or heavy-tailed on purpose. Other warnings get through.
unflagged <- function(code) suppressWarnings(code, classes = "vrmcmc_flagged")

short_estimate <- function(...) unflagged(vr_estimate(...))

expect_within_error <- function(fit, truth, errors = 4) {
  table <- summary(fit)
  testthat::expect_lt(max(abs(table$estimate - truth) / table$mcse), errors)
}

expect_between <- function(values, low, high) {
  testthat::expect_gte(min(values), low)
  testthat::expect_lte(max(values), high)
}

expect_refused <- function(code, pattern, class = "vrmcmc_bad_argument") {
  testthat::expect_error(code, pattern, class = class)
}

vrf_of <- function(comparison) {
  table <- summary(comparison)
  stats::setNames(table$vrf, table$method)
}

# Runs `fun` in a new R process that has the installed package.
in_new_process <- function(fun, ...) {
  skip_unless_installed_copy()
  callr::r(fun, list(...))
}

skip_unless_installed_copy <- function() {
  testthat::skip_if_not_installed("callr")
  testthat::skip_if(!nzchar(system.file("Meta", package = "vrmcmc")), "needs the installed package")
}

# Non-centred random intercepts with known noise: the exact posterior follows from a grid over the
# log scale, on which everything else is Gaussian. `draw` gives independent draws.
random_intercepts <- function(groups, noise = 0.5) {
  y <- qnorm(ppoints(groups)) * 1.2
  grid <- seq(-4, 2.5, by = 0.002)
  total <- exp(2 * grid) + noise^2
  precision <- groups / total + 1
  log_mass <- grid - exp(2 * grid) / 2 - groups / 2 * log(total) - sum(y^2) / total / 2 -
    log(precision) / 2
  mass <- exp(log_mass - max(log_mass)) / sum(exp(log_mass - max(log_mass)))
  draw <- function(n) {
    cell <- sample(length(grid), n, TRUE, mass)
    tau <- exp(grid[cell] + runif(n, -0.001, 0.001))
    mu <- rnorm(n, 0, precision[cell]^-0.5)
    spread <- 1 / (1 + tau^2 / noise^2)
    z <- outer(-mu, y, "+") * tau * spread / noise^2 + sqrt(spread) * matrix(rnorm(n * groups), n)
    pull <- (outer(-mu, y, "+") - tau * z) / noise^2
    as_chain(cbind(mu, log_tau = log(tau), z),
             unname(cbind(rowSums(pull) - mu, 1 - tau^2 + tau * rowSums(pull * z), tau * pull - z)))
  }
  list(draw = draw, quantiles = approx(cumsum(mass), grid + 0.001, c(0.025, 0.975), ties = min)$y,
       means = c(0, sum(mass * grid), y * sum(mass * exp(grid) / total)))
}

# Exact draws of effects b ~ N(0, tau), each seen once with noise, in the centred form. The prior
# of tau is Gamma(3, 2). Also gives the `means` of log(tau) and b.
centred_effects <- function(groups) {
  y <- qnorm(ppoints(groups)) * 1.4
  grid <- seq(-6, 2.5, by = 0.002)
  total <- exp(2 * grid) + 1
  log_mass <- 3 * grid - 2 * exp(grid) - groups / 2 * log(total) - sum(y^2) / total / 2
  mass <- exp(log_mass - max(log_mass)) / sum(exp(log_mass - max(log_mass)))
  draw <- function(n) {
    h <- sample(grid, n, TRUE, mass) + runif(n, -0.001, 0.001)
    share <- plogis(2 * h)
    b <- outer(share, y) + sqrt(share) * matrix(rnorm(n * groups), n)
    as_chain(cbind(log_tau = h, b),
             cbind(3 - 2 * exp(h) - groups + rowSums(b^2) * exp(-2 * h),
                   rep(y, each = n) - b / share))
  }
  list(draw = draw, means = c(sum(mass * grid), y * sum(mass * plogis(2 * grid))))
}
