#' Generalised zero-variance control variates
#'
#' Least squares on the columns `score[i] * x[k] + (i == k)`, with `x[0] = 1`: the Stein operator
#' applied to the vector field `a + A x`. The types restrict `a` and `A`.
#'
#' | Type | `a` | `A` | Columns at d = 5 |
#' |---|---|---|---|
#' | 1 | free | zero; this is `cv_zv(1)` | 5 |
#' | 2 | free | diagonal | 10 |
#' | 3 | free | tridiagonal, symmetric | 14 |
#' | 4 | free | tridiagonal | 18 |
#' | 5 | equal entries | equal rows | 6 |
#' | 6 | zero | symmetric | 15 |
#' | 7 | free | symmetric; this is `cv_zv(2)` | 20 |
#' | 8 | free | free | 30 |
#'
#' The columns are built on your own coordinates (unconstrained, where there are bounds), in your
#' order. Type 8 is singular on a Gaussian; dependent columns are left out, so in sample it is never
#' worse than type 7. The limit is 2,000 columns.
#'
#' @param type Whole number from 1 to 8.
#' @param bandwidth `NULL`, or for types 3, 4, 6, 7 and 8 a whole number: how many diagonals of `A`
#'   to keep on each side of the main one.
#' @inheritParams cv_zv
#' @return A `vr_control`.
#' @references *Control Variates for Bayesian Computation* (2021). MSc thesis, University College
#'   London.
#' @family controls
#' @examples
#' set.seed(1)
#' chain <- sample_mala(model_logistic(case ~ spontaneous + induced, infert))
#' vr_efficiency(vr_estimate(chain, control = cv_gzv(8)))
#' @export
cv_gzv <- function(type = 8, bandwidth = NULL, fit_on = "same") {
  type <- check_count(type, "type", most = 8)
  bandwidth <- or_null(bandwidth, check_count, "bandwidth", least = 0)
  insist(is.null(bandwidth) || !type %in% c(1, 2, 5), bandwidth, "bandwidth",
         sprintf("NULL for type %d", type))
  check_fit_on(fit_on)
  label <- call_label("cv_gzv", type = type, bandwidth = bandwidth, fit_on = shown_fit_on(fit_on))
  one_stage_control("cv_gzv", label, "score", fits_on = fit_on, type = type,
                    bandwidth = bandwidth %||% c(-1, 0, 1, 1, Inf, Inf, Inf, Inf)[type])
}

#' @export
train_stage.stage_gzv <- function(stage, view, residuals) {
  type <- stage$type
  dim <- chain_dim(view$chain)
  band <- min(stage$bandwidth, dim - 1)
  symmetric <- type %in% c(3, 6, 7)
  above <- sum(dim - seq_len(max(band, 0)))
  count <- if (type == 5) dim + 1 else dim * ((type != 6) + (band >= 0)) + above * (2 - symmetric)
  check_columns(count, view, stage$label, "Use a lower `type` or `bandwidth`, or cv_auto().")

  terms <- new_stein_terms("vr_gzv_terms",
                           maps = gzv_maps(on_user_coordinates(view), type, band == dim - 1),
                           pairs = gzv_pairs(dim, type, band, symmetric))
  fit_least_squares(view, residuals, terms, sprintf("generalised zero variance (type %d)", type),
                    fits_on = stage$fits_on)
}

# Maps of x and of the score that leave the span of the columns as it is, and condition them: any
# linear map for types 1 and 8, a rotation for 7, and a shift wherever `a` is free.
gzv_maps <- function(view, type, full) {
  dim <- chain_dim(view$chain)
  axes <- basis_axes(view, own_metric = type == 7)
  if (type == 1 || (full && type == 8)) {
    return(list(centre = axes$centre, x_map = axes$map, score_map = 2 * axes$drift_map))
  }
  turn <- if (full && type == 7 && is.matrix(axes$map)) {
    t(t(axes$map) / axes$noise_scale)
  } else {
    rep(1, dim)
  }
  list(centre = axes$centre * (type != 6), x_map = turn,
       score_map = if (type == 5) matrix(1, dim) else turn)
}

# Product j is score[i[j]] times x[k[j]], plus offset[j]; `ties` adds products up into columns.
gzv_pairs <- function(dim, type, band, symmetric) {
  if (type == 5) {
    return(list(i = rep(1, dim + 1), k = 0:dim, offset = c(0, rep(1, dim)), ties = rep(1, dim + 1)))
  }
  gaps <- if (band >= 0) -band:band else numeric()
  i <- c(if (type != 6) seq_len(dim), sequence(dim - abs(gaps), pmax(1, 1 - gaps)))
  k <- c(if (type != 6) numeric(dim), sequence(dim - abs(gaps), pmax(1, 1 + gaps)))
  if (!symmetric) return(list(i = i, k = k, offset = as.numeric(i == k), ties = rep(1, length(i))))
  key <- pmin(i, k) * (dim + 1) + pmax(i, k)
  ties <- outer(key, unique(key), "==") + 0
  list(i = i, k = k, offset = colSums(ties * (i == k)), ties = ties)
}

#' @export
term_columns.vr_gzv_terms <- function(terms, view) {
  chain <- on_user_coordinates(view)$chain
  dim <- chain_dim(chain)
  maps <- terms$maps
  pairs <- terms$pairs
  centred <- cpp_mapped_columns(field_columns(chain, "state"), rep(1, dim), -maps$centre)
  x <- join_columns(ones(), cpp_mapped_columns(centred, maps$x_map, numeric(dim)))
  score <- cpp_mapped_columns(field_columns(chain, "score"), maps$score_map, numeric(dim))
  cpp_mapped_columns(cpp_product_columns(score, x, pairs$i, pairs$k + 1), pairs$ties, pairs$offset)
}
