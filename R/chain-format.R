# In format 1 a chain declared no offers. Up to format 2 every sampler recorded its noise, and all
# but recursions were Gaussian without saying so.
#' @export
migrate.vr_chain <- function(x) {
  if (!is.null(x$model)) x$model <- check_model(x$model)
  if (x$format == 1) x$offers <- recorded_offers(x)
  if (x$format <= 2 && offers(x, "moves")) {
    x$offers <- union(x$offers, c("noise", if (x$sampler$name != "recursion") "gaussian"))
    x$sampler$offers <- x$offers
  }
  x
}

recorded_offers <- function(chain) {
  has <- function(field) field %in% names(chain$record)
  if (has("log_q")) return("proposal")
  c("draws", if (!is.null(chain$sampler)) "moves", if (has("log_density")) "density",
    if (has("accepted")) "acceptance", if (has("score")) score_offers,
    if (has("drift")) c("drift", "generator"))
}
