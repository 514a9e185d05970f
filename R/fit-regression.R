# What the fit of a regression knows of its model.

regression_of <- function(fit, verb) {
  if (is.null(fit$chain)) {
    bad_argument("%s needs the draws and their model, and this fit was made with `keep_draws =
                  FALSE`. Fit it again without that.", verb)
  }
  if (!inherits(fit$chain$model, "vr_model_regression")) {
    bad_argument("%s needs a fit of model_glm(), model_logistic() or model_probit(). For any other,
                  give what you want to know to vr_summary() as `f`.", verb)
  }
  fit$chain$model
}

# A model without a layout is from a format that also stored some rows twice.
laid_out_regression <- function(fit, verb) {
  model <- regression_of(check_fit(fit, "object"), verb)
  if (is.null(model$layout)) {
    fail("format", "%s needs the regression's formula, and this one was saved by a version that did
          not keep it. Make the model again, and fit that.", verb)
  }
  model
}

# The variables of a regression that are not its coefficients.
auxiliary_names <- function(chain) {
  if (!inherits(chain$model, "vr_model_regression")) return(chain$auxiliary)
  chain$model$names[seq_len(leading_count(chain$model))][-seq_len(ncol(chain$model$design))]
}
