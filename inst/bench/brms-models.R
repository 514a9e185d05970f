# Models as brms's users fit them. Each takes about a minute to compile, and is kept between runs.

# Debian's BH package leaves the Boost headers with the system.
if (!nzchar(system.file("include", package = "BH"))) {
  rstan::rstan_options(boost_lib = "/usr/include")
}

brms_models <- list(
  "sleepstudy, slopes" = list(Reaction ~ Days + (Days | Subject), lme4::sleepstudy, gaussian()),
  "epil, intercepts" = list(y ~ lbase + trt + (1 | subject), MASS::epil, poisson()),
  "Penicillin, crossed" = list(diameter ~ (1 | plate) + (1 | sample), lme4::Penicillin, gaussian()),
  "mcycle, smooth" = list(accel ~ s(times), MASS::mcycle, gaussian()),
  "inhaler, ordinal" = list(rating ~ treat + period + (1 | subject),
                            brms::inhaler[brms::inhaler$subject %% 5 == 0, ], brms::cumulative()),
  "Oats, distributional" = list(
    brms::bf(yield ~ nitro + (1 + Variety | Block), sigma ~ nitro + (1 + nitro || Block)),
    as.data.frame(nlme::Oats), gaussian()
  )
)

# With brms's defaults, as it comes from disk.
brms_fit <- function(name) {
  model <- brms_models[[name]]
  remembered(paste0("brms-", make.names(name)), suppressMessages(suppressWarnings(
    brms::brm(model[[1]], model[[2]], model[[3]], seed = 1, refresh = 0)
  )))
}

# The same model, sampled in this process.
brms_refit <- function(fit, seed, all) {
  suppressMessages(suppressWarnings(
    stats::update(fit, seed = seed, refresh = 0, save_pars = brms::save_pars(all = all))
  ))
}
