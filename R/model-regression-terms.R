# Formula terms that other packages give a meaning, and that would be misread as plain columns.

special_terms <- list(
  list(calls = c("|", "||"), what = "a random effect",
       remedy = paste("model_glm() and vr_glm() take one in brackets, added to the other terms, as",
                      "in y ~ x + (1 | g). For a logical \"or\", wrap it in I().",
                      "Is it of another kind?", other_model_remedy)),
  list(calls = c("frailty", "Error", "re", "gr", "mm"), what = "a random effect",
       remedy = other_model_remedy),
  list(calls = c("s", "te", "ti", "t2", "gp", "pspline", "ridge", "mo", "me", "mi"),
       what = "a smooth or latent term",
       remedy = paste(other_model_remedy, "A fixed basis, such as splines::ns(), works here.")),
  list(calls = c("strata", "cluster", "tt"), what = "a term of a conditional or survival model",
       remedy = paste(other_model_remedy, "For an intercept per group, use factor()."))
)

# glmmTMB and newer versions of lme4 put these around a bar, where R would read a logical "or".
covariance_structures <- c("diag", "us", "cs", "toep", "ar1", "ou", "gau", "mat", "rr")

refuse_covariance_structure <- function(code, name) {
  if (name %in% covariance_structures && length(code) > 1 && is_bar(code[[2]])) {
    fail("bad_data", "`formula` has %s, a covariance structure that this model cannot fit. For
          uncorrelated effects write (x || g). Or fit it with glmmTMB, and see model_tmb().",
         quoted(deparse1(code)))
  }
}

# Looks through the formula's own operators only: inside any other call, the code is plain R.
refuse_special_terms <- function(code, env) {
  if (!is.call(code)) return(invisible())
  name <- sub(".*:::?", "", deparse1(code[[1]]))
  if (name %in% c("+", "-", "*", "/", ":", "^", "(", "%in%")) {
    lapply(as.list(code)[-1], refuse_special_terms, env)
  }
  refuse_covariance_structure(code, name)
  for (special in special_terms) {
    if (name %in% special$calls && !is_made_function(get0(name, env, mode = "function"))) {
      fail("bad_data", "`formula` has %s, %s, which this model cannot fit. %s",
           quoted(deparse1(code)), special$what, special$remedy)
    }
  }
}

# brms writes these after a bar on the left, where R would read a logical "or".
response_additions <- c(
  weights = "Give the weights as the argument `weights` of model_glm().",
  trials = "Write the response as cbind(successes, trials - successes).",
  rate = "Add the log of the exposure as an offset().",
  subset = "Give the rows as the argument `subset` of model_glm().",
  stats::setNames(rep(other_model_remedy, 10), c("se", "cens", "trunc", "mi", "thres", "cat", "dec",
                                                 "index", "vint", "vreal"))
)

refuse_response_additions <- function(code) {
  if (!is.call(code) || !identical(code[[1]], as.name("|"))) return(invisible())
  added <- intersect(sub("^resp_", "", called_names(code[[3]])), names(response_additions))
  if (length(added) > 0) {
    fail("bad_data", "The response has %s after a bar, which only brms reads. %s",
         quoted(deparse1(code[[3]])), paste(unique(response_additions[added]), collapse = " "))
  }
}
