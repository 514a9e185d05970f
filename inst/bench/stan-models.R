# Posteriors that users bring from Stan. Random effects are non-centred unless said, and predictors
# standardised. Runs are kept between calls, since they take a quarter of an hour.

stan_programs <- list(
  schools = "
    data { vector[8] y; vector[8] se; }
    parameters { real mu; real<lower=0> tau; vector[8] z; }
    transformed parameters { vector[8] theta = mu + tau * z; }
    model { mu ~ normal(0, 5); tau ~ normal(0, 5); z ~ std_normal(); y ~ normal(theta, se); }",
  intercepts = "
    data {
      int N; int K; int J; int family; matrix[N, K] x; vector[N] y;
      array[N] int count;
      array[N] int group;
    }
    parameters {
      vector[K] beta; real<lower=0> tau; vector<lower=0>[family == 1] sigma; vector[J] z;
    }
    transformed parameters { vector[J] effect = tau * z; }
    model {
      vector[N] eta = x * beta + effect[group];
      beta ~ normal(0, 5); tau ~ normal(0, 2); sigma ~ normal(0, 2); z ~ std_normal();
      if (family == 1) y ~ normal(eta, sigma[1]);
      if (family == 2) count ~ poisson_log(eta);
      if (family == 3) count ~ bernoulli_logit(eta);
    }",
  centred = "
    data {
      int N; int K; int J; int family; matrix[N, K] x;
      array[N] int count;
      array[N] int trials;
      array[N] int group;
    }
    parameters { vector[K] beta; real<lower=0> precision; vector[J] b; }
    transformed parameters { real tau = inv_sqrt(precision); }
    model {
      vector[N] eta = x * beta + b[group];
      beta ~ normal(0, 1000); precision ~ gamma(0.001, 0.001); b ~ normal(0, tau);
      if (family == 2) count ~ poisson_log(eta);
      if (family == 3) count ~ binomial_logit(trials, eta);
    }",
  slopes = "
    data {
      int N; int J; matrix[N, 2] x; vector[N] y;
      array[N] int group;
    }
    parameters {
      vector[2] beta; vector<lower=0>[2] tau; real<lower=-1, upper=1> rho; real<lower=0> sigma;
      matrix[J, 2] z;
    }
    model {
      vector[J] level = tau[1] * z[, 1];
      vector[J] slope = tau[2] * (rho * z[, 1] + sqrt(1 - square(rho)) * z[, 2]);
      beta ~ normal(0, 5); tau ~ normal(0, 2); sigma ~ normal(0, 2); to_vector(z) ~ std_normal();
      target += log1m(square(rho));
      y ~ normal(x * beta + level[group] + slope[group] .* x[, 2], sigma);
    }",
  garch = "
    data { int N; vector[N] y; }
    parameters {
      real mu; real<lower=0> omega; real<lower=0, upper=1> alpha;
      real<lower=0, upper=1 - alpha> beta;
    }
    model {
      vector[N] v;
      v[1] = variance(y);
      for (t in 2:N) v[t] = omega + alpha * square(y[t - 1] - mu) + beta * v[t - 1];
      mu ~ normal(0, 5); omega ~ normal(0, 2);
      y ~ normal(mu, sqrt(v));
    }"
)

grouped_data <- function(formula, data, group, family) {
  x <- model.matrix(formula, data)
  x[, -1] <- scale(x[, -1])
  y <- as.numeric(model.frame(formula, data)[[1]])
  trials <- if ("trials" %in% names(data)) data$trials else rep(1, nrow(x))
  group <- as.integer(factor(data[[group]]))
  list(N = nrow(x), K = ncol(x), J = max(group), family = family, x = x, y = c(scale(y)),
       count = round(y), trials = trials, group = group)
}

# Germinated seeds on 21 plates (Crowder 1978), as in the BUGS example.
seeds <- data.frame(
  count = c(10, 23, 23, 26, 17, 5, 53, 55, 32, 46, 10, 8, 10, 8, 23, 0, 3, 22, 15, 32, 3),
  trials = c(39, 62, 81, 51, 39, 6, 74, 72, 51, 79, 13, 16, 30, 28, 45, 4, 12, 41, 30, 51, 7),
  seed = rep(0:1, c(11, 10)), extract = rep(c(0, 1, 0, 1), c(5, 6, 5, 5)), plate = 1:21
)

stan_posteriors <- list(
  "eight schools" = list("schools", list(y = c(28, 8, -3, 7, -1, 1, 18, 12),
                                         se = c(15, 10, 16, 11, 9, 11, 10, 18))),
  Orthodont = list("intercepts", grouped_data(distance ~ age + Sex, nlme::Orthodont, "Subject", 1)),
  epil = list("intercepts", grouped_data(y ~ lbase + trt + lage + V4, MASS::epil, "subject", 2)),
  bacteria = list("intercepts",
                  grouped_data(y == "y" ~ trt + I(week > 2), MASS::bacteria, "ID", 3)),
  "Orthodont, slopes" = list("slopes", grouped_data(distance ~ age, nlme::Orthodont, "Subject", 1)),
  "seeds, centred" = list("centred", grouped_data(count ~ seed * extract, seeds, "plate", 3)),
  "epil, centred" = list("centred", grouped_data(y ~ lbase + trt + lage + V4,
                                                 MASS::epil, "subject", 2)),
  GARCH = list("garch", list(N = 500, y = tail(100 * c(diff(log(EuStockMarkets[, "DAX"]))), 500)))
)

# rstan cannot load one program twice in a process.
loaded_programs <- new.env()

compiled_program <- function(name) {
  if (!is.null(loaded_programs[[name]])) return(loaded_programs[[name]])
  code <- stan_programs[[name]]
  if (packageVersion("rstan") < "2.26") {
    code <- gsub("array\\[N\\] int (\\w+)", "int \\1[N]", code)
  }
  # Debian's BH package leaves the Boost headers with the system.
  boost <- if (!nzchar(system.file("include", package = "BH"))) "/usr/include"
  assign(name, envir = loaded_programs,
         remembered(paste0("stan-", name), rstan::stan_model(model_code = code, boost_lib = boost)))
}

# Chains of 4 x 1,000 draws at Stan's defaults, with their gradients.
stan_runs <- function(name, runs = 24) {
  posterior <- stan_posteriors[[name]]
  lapply(seq_len(runs), function(seed) {
    remembered(sprintf("stan-%s-%d", make.names(name), seed), suppressWarnings(
      as_chain(rstan::sampling(compiled_program(posterior[[1]]), posterior[[2]], seed = seed,
                               refresh = 0))
    ))
  })
}
