#' The density of a TMB model
#'
#' The joint density of all the parameters of a TMB, RTMB or glmmTMB model, with its random effects
#' among them and no Laplace approximation. Sample it like any model, or give it to [as_chain()] as
#' the `gradients` of draws from tmbstan.
#'
#' @section Priors:
#' **No prior is added, and a flat prior is your own risk.** Whatever your template or glmmTMB call
#' gives no prior is flat on TMB's scale, and the posterior may then not exist. A flat prior on the
#' log of a random effect's sd always has infinite mass near an sd of zero. Where the data make that
#' region very unlikely, chains never find it, and the results are those of a prior that is flat
#' only where they go. Where they do find it, you get the warnings of any such density; see
#' [vr_warnings]. Write the priors into the template, or for a mixed model use [vr_glm()], which is
#' also far faster.
#'
#' @section Variables:
#' They have TMB's names, scale and order, numbered as by tmbstan: `beta[1]`, `beta[2]`, `theta`.
#' Those that `map` fixes are left out. Chains begin at the best parameters that the object has
#' seen, so fit it first.
#'
#' The model works after [readRDS()] and on workers, as long as its compiled library is where it
#' was. It shares the object's data, so it is refused once those have changed.
#'
#' @param object What `TMB::MakeADFun()` or `RTMB::MakeADFun()` returns, or a fit from
#'   `glmmTMB::glmmTMB()`.
#' @return A `vr_model`.
#' @family models
#' @examplesIf requireNamespace("RTMB", quietly = TRUE)
#' set.seed(1)
#' minus_log_density <- function(p) {
#'   -sum(RTMB::dpois(c(3, 7, 4), exp(p$log_rate), log = TRUE)) + p$log_rate^2 / 50
#' }
#' object <- RTMB::MakeADFun(minus_log_density, list(log_rate = 0), silent = TRUE)
#' vr_mala(model_tmb(object), f = ~ exp(log_rate), n = 1000)
#' @export
model_tmb <- function(object) {
  env <- tmb_environment(object)
  start <- env$last.par.best
  if (length(start) == 0) bad_argument("`object` has no parameters that are free to vary.")
  inform("flat_prior", "model_tmb() adds no prior. A parameter that has none in your model gets a
          flat one, at your own risk: the posterior may not exist. See ?model_tmb.")
  new_model(
    c("vr_model_tmb", "vr_density"), sprintf("joint density of a TMB model (%s)", env$DLL),
    numbered_names(names(start)), cost = 2 * r_call_cost, env = env, start = unname(start),
    start_value = tmb_log_density(env, start, 0), given_names = names(start),
    library = getLoadedDLLs()[[env$DLL]][["path"]], process = this_process,
    objective = self_contained(rtmb_frame(env)[["func"]])
  )
}

# A model that was saved has a copy of this, and so is known to have a copy of its object.
this_process <- new.env()

# Where RTMB keeps the user's function, which may need global variables.
rtmb_frame <- function(env) {
  if (env$DLL == "RTMB" && is.function(env$MakeADFunObject)) environment(env$MakeADFunObject)
}

# Or with `order` 1, its gradient. TMB's report() goes by the last point that the object saw, so
# that is put back.
tmb_log_density <- function(env, x, order) {
  seen <- list(last.par = env$last.par, last.par1 = env$last.par1)
  on.exit(list2env(seen, env))
  -c(env$f(x, order = order), use.names = FALSE)
}

tmb_environment <- function(object) {
  inner <- if (inherits(object, "glmmTMB")) object$obj else object
  env <- if (is.list(inner)) inner[["env"]]
  insist(is.environment(env) && is.function(env[["f"]]) && is.character(env[["DLL"]]), object,
         "object", "a result of MakeADFun() in TMB or RTMB, or a glmmTMB fit")
  if (isTRUE(env$ADreport) || !"ADFun" %in% env$type) {
    bad_argument("`object` has no tape of its objective. Make it without `ADreport` or `type`.")
  }
  if (!is.null(env[["f_old"]])) {
    bad_argument("`object` is from TMB::normalize(), so its joint density lacks the constant of its
                  random effects. Normalise that in the template.")
  }
  env
}

numbered_names <- function(names) {
  place <- stats::ave(seq_along(names), names, FUN = seq_along)
  ifelse(names %in% names[place == 2], sprintf("%s[%d]", names, place), names)
}

# A saved object tapes itself again once its library is loaded.
load_tmb_library <- function(model) {
  name <- model$env$DLL
  need_package("TMB", "A TMB model")
  is_loaded <- function() name %in% names(getLoadedDLLs())
  if (!is_loaded() && nzchar(system.file(package = name))) loadNamespace(name)
  if (!is_loaded() && isTRUE(file.exists(model$library %||% ""))) dyn.load(model$library)
  if (!is_loaded()) {
    fail("bad_model", "The TMB model's compiled library %s is not loaded, and no longer where it
          was. Compile it, and call dyn.load().", quoted(name))
  }
}

#' @export
model_target.vr_model_tmb <- function(model) {
  load_tmb_library(model)
  env <- model$env
  if (!identical(model$process, this_process) && !is.null(model$objective)) {
    assign("func", model$objective, rtmb_frame(env))
  }
  if (!isTRUE(all.equal(tmb_log_density(env, model$start, 0), model$start_value))) {
    fail("bad_model", "The TMB object no longer gives the density that it gave to model_tmb(). Its
          data or its template have changed, so make the object and the model again.")
  }
  cpp_function_target(function(x) tmb_log_density(env, x, 0),
                      function(x) tmb_log_density(env, x, 1), model$names, vet_result)
}

#' @export
model_guess.vr_model_tmb <- function(model) {
  list(starts = matrix(model$start), scale = rep(1, model$dim))
}

#' @export
is_smooth.vr_model_tmb <- function(model) FALSE
