# Random slopes and crossed factors against long runs of rstan under the same priors. Its runs are
# kept between calls, since they take four minutes.

source("targets.R")
source("timing.R")
source("stan-models.R")
options(cli.progress_show_after = Inf, width = 120)

# One factor with correlated effects, and perhaps a second with intercepts.
stan_programs$mixed <- "
  data {
    int N; int P; int K; int J; int L; int family; real prior_sd; real group_mean; real sigma_mean;
    matrix[N, P] x; matrix[N, K] z; vector[N] y;
    array[N] int count;
    array[N] int first;
    array[N] int second;
  }
  parameters {
    vector[P] beta; vector<lower=0>[K] tau; vector<lower=0>[L > 0] other;
    cholesky_factor_corr[K] root; vector<lower=0>[family == 1] sigma; matrix[K, J] u; vector[L] v;
  }
  transformed parameters { matrix[J, K] effects = (diag_pre_multiply(tau, root) * u)'; }
  model {
    vector[N] eta = x * beta + rows_dot_product(z, effects[first]);
    if (L > 0) eta += other[1] * v[second];
    beta ~ normal(0, prior_sd); tau ~ exponential(1 / group_mean);
    other ~ exponential(1 / group_mean); root ~ lkj_corr_cholesky(1);
    sigma ~ exponential(1 / sigma_mean);
    to_vector(u) ~ std_normal(); v ~ std_normal();
    if (family == 1) y ~ normal(eta, sigma[1]);
    if (family == 2) count ~ poisson_log(eta);
    if (family == 3) count ~ bernoulli_logit(eta);
  }
  generated quantities { matrix[K, K] cor = multiply_lower_tri_self_transpose(root); }"

sleep <- transform(lme4::sleepstudy, y = (Reaction - 300) / 50, x = (Days - 4.5) / 3)
verbs <- transform(subset(lme4::VerbAgg, as.integer(id) <= 30), y = as.integer(r2 == "Y"))
problems <- list(
  "sleepstudy, slopes" = list(y ~ x + (x | Subject), gaussian, sleep),
  "sleepstudy, three effects" = list(y ~ x + (x + I(x^2) | Subject), gaussian, sleep),
  "epil, slopes" = list(y ~ lbase + x + (x | subject), poisson,
                        transform(MASS::epil, x = period - 2.5)),
  "Penicillin, crossed" = list(y ~ 1 + (1 | plate) + (1 | sample), gaussian,
                               transform(lme4::Penicillin, y = diameter - 23)),
  "VerbAgg's first 30, crossed with slopes" = list(y ~ situ + (situ | id) + (1 | item), binomial,
                                                   verbs)
)

# The leading variables and the first effect, as iterations x chains x variables.
stan_draws <- function(model) {
  first <- model$groups[[1]]
  second <- if (length(model$groups) > 1) model$groups[[2]]
  size <- ncol(first$design)
  y <- cbind(model$response)[, 1]
  family <- match(model$family$name, c("gaussian", "poisson", "binomial"))
  data <- list(N = length(y), P = ncol(model$design), K = size, J = length(first$levels),
               L = length(second$levels), family = family, prior_sd = 2, group_mean = 1,
               sigma_mean = model$shape_mean %||% 1, x = model$design, z = first$design, y = y,
               count = round(y), first = first$level, second = second$level %||% first$level)
  pairs <- which(upper.tri(diag(size)), arr.ind = TRUE)
  names <- c(sprintf("beta[%d]", seq_len(data$P)), sprintf("tau[%d]", seq_len(size)),
             if (data$L > 0) "other[1]", sprintf("cor[%d,%d]", pairs[, 1], pairs[, 2]),
             if (family == 1) "sigma[1]", "effects[1,1]")
  as.array(rstan::sampling(compiled_program("mixed"), data, iter = 6000, warmup = 1000, cores = 2,
                           seed = 1, refresh = 0, control = list(adapt_delta = 0.9)))[, , names]
}

set.seed(1)
results <- do.call(rbind, lapply(names(problems), function(name) {
  model <- do.call(model_glm, c(problems[[name]], prior_sd = 2, prior_group_sd = 1))
  draws <- remembered(paste0("mixed-", make.names(name)), stan_draws(model))
  ours <- as.data.frame(vr_summary(vr_mala(model, precision = 0.01),
                                   variables = seq_len(dim(draws)[3])))
  probs <- c(0.025, 0.5, 0.975)
  theirs <- apply(draws, 3, function(x) c(mean(x), sd(x), quantile(x, probs)))
  errors <- apply(draws, 3, function(x) {
    c(posterior::mcse_mean(x), posterior::mcse_sd(x), posterior::mcse_quantile(x, probs))
  })
  gaps <- ours$estimate - c(theirs)
  scores <- gaps / sqrt(ours$mcse^2 + c(errors)^2)
  data.frame(model = name, entries = length(gaps), rms_z = sqrt(mean(scores^2)),
             largest_z = max(abs(scores)),
             largest_gap_in_sds = max(abs(gaps) / rep(theirs[2, ], each = 5)))
}))
print(results, digits = 2, row.names = FALSE)
save_results(results, "mixed-stan")
