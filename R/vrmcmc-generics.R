# Other packages' generics, where our classes have no method of their own. Their default methods
# would take a list apart, and return NULL or nonsense.

guarded_generics <- list(
  base = c("summary", "plot", "mean", "as.matrix", "as.array", "as.data.frame"),
  stats = c(
    "coef", "confint", "vcov", "quantile", "median", "density", "predict", "fitted", "residuals",
    "weights", "sigma", "nobs", "formula", "terms", "model.frame", "model.matrix", "family",
    "update", "getCall", "simulate", "logLik", "extractAIC", "deviance", "df.residual", "anova",
    "add1", "drop1", "effects", "influence", "hatvalues", "rstandard", "rstudent", "cooks.distance",
    "dfbeta", "dfbetas", "profile", "alias", "dummy.coef", "case.names", "variable.names",
    "na.action", "qqnorm"
  ),
  graphics = c("pairs", "hist", "boxplot"),
  generics = c("tidy", "glance", "augment"),
  posterior = c("as_draws", "rhat", "rhat_basic", "ess_basic", "ess_bulk", "ess_tail", "ess_mean",
                "ess_sd", "ess_quantile", "mcse_mean", "mcse_sd", "mcse_quantile", "quantile2"),
  coda = "as.mcmc.list",
  bayesplot = c("pp_check", "rhat", "neff_ratio", "nuts_params", "log_posterior")
)

# These work on the draws of a fit or a chain, in the form that their package takes.
draw_generics <- list(
  posterior = c("variables", "nvariables", "ndraws", "nchains", "niterations", "chain_ids",
                "iteration_ids", "draw_ids", "subset_draws", "thin_draws", "merge_chains",
                "split_chains", "resample_draws", "order_draws", "repair_draws", "weight_draws",
                "rename_variables", "mutate_variables"),
  coda = c("as.mcmc", "HPDinterval", "autocorr.diag", "batchSE", "rejectionRate", "thin")
)

# What to call instead, by class; and for some generics on a fit.
class_remedies <- c(
  vr_fit = "See vr_summary() for the posterior, summary() for the means' errors and diagnostics, and
            posterior::as_draws() for the draws. For more of a regression, use vr_glm().",
  vr_glm = "See ?vr_glm for what does. To compare models, use loo::loo_compare() or vr_evidence().",
  vr_chain = "It holds draws: see vr_summary(), vr_estimate() and posterior::as_draws().",
  vr_summary = "It holds no draws and no model, only a table: see ?vr_summary_methods, or go back to
                the fit.",
  vr_marginal = "It holds densities: see plot() and as.data.frame(), or vr_summary() of the fit.",
  vr_evidence = "It holds one number and its error: see its `log_evidence` and `mcse`.",
  vr_comparison = "It holds replicate estimates: see summary(), as.data.frame() and autoplot().",
  vr_model = "It has not been sampled yet: fit it with vr_mala()."
)

fit_remedies <- list(
  list(c("update", "getCall"), "Make the model again with your change, and give it to vr_mala(). For
        another `f` or `control` on the same draws, use vr_estimate(fit)."),
  list(c("logLik", "extractAIC", "deviance", "anova", "add1", "drop1"),
       "To compare models, take the difference of their vr_evidence()."),
  list("pairs", "Use autoplot(fit, \"pairs\")."),
  list(c("density", "hist", "boxplot"), "Use vr_marginal(fit), or plot(fit)."),
  list(c("mean", "median"), "Use coef(fit) and quantile(fit).")
)

refusing_method <- function(generic, class) {
  force(generic)
  force(class)
  function(...) {
    own <- if (class == "vr_fit") Find(function(entry) generic %in% entry[[1]], fit_remedies)
    fail("unsupported_method", "%s() does not apply to a %s. %s", generic, class,
         one_line(own[[2]] %||% class_remedies[[class]]))
  }
}

method_on_draws <- function(package, generic) {
  force(package)
  force(generic)
  function(x, ...) {
    draws <- if (package == "posterior") {
      posterior::as_draws(x)
    } else if (generic == "as.mcmc") {
      # It takes no list of chains.
      as.matrix(x)
    } else {
      coda::as.mcmc.list(x)
    }
    getExportedValue(package, generic)(draws, ...)
  }
}

guard_generics <- function(package) {
  home <- asNamespace(package)
  ours <- topenv(environment())
  for (generic in c(guarded_generics[[package]], draw_generics[[package]])) {
    if (!exists(generic, home, inherits = FALSE)) next
    for (class in names(class_remedies)) {
      own <- get0(paste(generic, class, sep = "."), ours, inherits = FALSE)
      on_draws <- generic %in% draw_generics[[package]] &&
        class %in% c("vr_fit", "vr_glm", "vr_chain")
      method <- if (on_draws) method_on_draws(package, generic) else refusing_method(generic, class)
      registerS3method(generic, class, own %||% method, envir = home)
    }
  }
}

# Loading those packages would take far longer than loading this one.
guard_when_loaded <- function(package) {
  force(package)
  setHook(packageEvent(package, "onLoad"), function(...) guard_generics(package))
  if (isNamespaceLoaded(package)) guard_generics(package)
}
