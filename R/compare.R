#' Compare controls over replicate runs
#'
#' Shows what each control buys on your model. The sampler is tuned and the controls are trained
#' once; then each replicate is one fresh chain, shared by all controls and dropped afterwards. A
#' method `plain`, the uncorrected average, is always there.
#'
#' `as.data.frame()` gives the estimates, with columns `method`, `replicate`, `variable` and
#' `estimate`. `summary()` gives a row per method and variable:
#'
#' | Column | Meaning |
#' |---|---|
#' | `mean`, `variance` | of the estimates, over replicates |
#' | `vrf` | the variance of `plain` over the method's |
#' | `seconds` | per replicate: sampling, correction, and a share of training and its chains |
#' | `efficiency` | variance times `seconds`, `plain` over the method |
#' | `bias`, `mse` | against `truth`, if given |
#'
#' With several values of `n`, both have a column `n` as well.
#'
#' @param model A `vr_model`.
#' @param f `NULL`, a one-sided formula or a function, as in [vr_estimate()].
#' @param controls Named list of `vr_control` objects.
#' @param sampler A sampling function such as [sample_mala()]. For a diffusion, a recursion or an
#'   integral, the default is the one that suits the model.
#' @param replicates Whole number of replicates, at least 2.
#' @param train_chains Whole number of chains to train on. With 0, each replicate is cut into blocks
#'   that are corrected by fits on each other.
#' @param truth `NULL`, or a numeric vector with the true value of each output; matched by name if
#'   it has names.
#' @param ... Passed to `sampler`: `n`, `step`, `burn_in`, `init`, `threads` and so on. `n` may be a
#'   vector, for [plot_convergence()]. The methods ignore it.
#' @param x,object A `vr_comparison`.
#' @return A `vr_comparison`; plot it with [plot_boxplot()].
#' @examples
#' set.seed(1)
#' mixture <- model_mixture(rbind(c(0.5, 0.5), c(-0.5, -0.5)))
#' controls <- list(martingale = cv_lag(n_trunc = 50), zv = cv_zv(2), default = cv_auto())
#' vr_compare(mixture, ~ x1 + x2, controls, replicates = 50, truth = 0, n = 1000, step = 0.2)
#' @export
vr_compare <- function(model, f = NULL, controls, sampler = sample_ula, replicates = 100,
                       train_chains = 10, truth = NULL, ...) {
  model <- check_model(model)
  study <- list(
    model = model, f = check_f(f), controls = check_controls(if (!missing(controls)) controls),
    sampler = if (missing(sampler)) default_sampler(model) else check_function(sampler, "sampler"),
    replicates = check_count(replicates, "replicates", least = 2, most = 1e7),
    train_chains = check_count(train_chains, "train_chains", least = 0, most = 1e6),
    truth = or_null(truth, check_finite, "truth"), settings = list(...)
  )
  if ("chains" %in% names(study$settings)) {
    bad_argument("`chains` does not apply: each replicate is one chain. Use `replicates` and
                  `train_chains`.")
  }
  study$threads <- check_threads(study$settings[["threads"]] %||% getOption("vrmcmc.threads", 2))
  sizes <- study$settings[["n"]]
  run_at <- function(n) {
    study$settings$n <- n
    run_study(study)
  }
  runs <- once_per_warning(lapply(if (length(sizes) > 1) unique(sizes) else list(sizes), run_at))
  part <- function(name) do.call(rbind, lapply(runs, `[[`, name))
  new_object("vr_comparison", estimates = part("estimates"), seconds = part("seconds"),
             truth = runs[[1]]$truth, methods = names(study$controls),
             replicates = study$replicates, several_n = length(runs) > 1)
}

check_controls <- function(controls) {
  named <- !is.null(names(controls)) && !anyNA(names(controls)) && all(nzchar(names(controls))) &&
    !anyDuplicated(names(controls))
  listed <- is.list(controls) && !inherits(controls, "vr_control")
  insist(listed && (named || length(controls) == 0), controls, "controls",
         "a list of controls with distinct names")
  Map(check_control, controls, paste0("controls$", names(controls))[seq_along(controls)])
  if (!inherits(controls[["plain"]] %||% cv_none(), "cv_none")) {
    bad_argument("The name `plain` is kept for the plain average. Rename that element
                  of `controls`.")
  }
  c(list(plain = cv_none()), controls[names(controls) != "plain"])
}

check_truth <- function(truth, names) {
  if (is.null(truth)) return(NULL)
  truth <- by_name(truth, names, "truth")
  insist(length(truth) %in% c(1, length(names)), truth, "truth",
         paste("a value for each of", quoted(names)))
  stats::setNames(rep_len(as.numeric(truth), length(names)), names)
}

comparison_table <- function(table, comparison) {
  if (!comparison$several_n) table$n <- NULL
  rownames(table) <- NULL
  table
}

check_comparison <- function(x, name = "x") {
  check_object(x, name, "vr_comparison", "a comparison from vr_compare()")
}

#' @rdname vr_compare
#' @export
as.data.frame.vr_comparison <- function(x, ...) comparison_table(check_comparison(x)$estimates, x)

#' @rdname vr_compare
#' @export
summary.vr_comparison <- function(object, ...) {
  estimates <- check_comparison(object, "object")$estimates
  values <- matrix(estimates$estimate, object$replicates)
  table <- estimates[estimates$replicate == 1, c("method", "variable", "n")]
  table$mean <- colMeans(values)
  table$variance <- apply(values, 2, stats::var)
  key <- function(...) paste(..., sep = "\r")
  plain <- match(key("plain", table$variable, table$n), key(table$method, table$variable, table$n))
  table$vrf <- ifelse(table$variance[plain] == table$variance, 1,
                      table$variance[plain] / table$variance)
  timed <- object$seconds
  table$seconds <- timed$seconds[match(key(table$method, table$n), key(timed$method, timed$n))]
  table$efficiency <- table$vrf * table$seconds[plain] / table$seconds
  if (!is.null(object$truth)) {
    truth <- unname(object$truth[table$variable])
    table$bias <- table$mean - truth
    table$mse <- colMeans((values - rep(truth, each = nrow(values)))^2)
  }
  comparison_table(table, object)
}

#' @rdname vr_compare
#' @export
print.vr_comparison <- function(x, ...) {
  cat(sprintf("<vr_comparison> %s\n", plural(x$replicates, "replicate")))
  print(summary(x), digits = 3, row.names = FALSE)
  invisible(x)
}

# The sampling function that suits the model.
default_sampler <- function(model) {
  switch(class(model)[1], vr_model_sde = sample_euler, vr_model_recursion = sample_recursion,
         vr_model_integral = sample_proposal, sample_ula)
}
