# The step bias of ULA and Euler chains.

# The chain's `mean` minus the `target`'s, with its standard `error`: a Poisson estimate minus a
# Stein estimate on one small basis, so that most of their errors cancel.
step_bias <- function(outputs, view) {
  if (!has_step_bias(view$chain)) {
    return(list(mean = if (offers(view, "acceptance")) 0 else NA_real_))
  }
  made_once(outputs$made, "step_bias", {
    view <- with_cross(view, TRUE)
    residuals <- first_residuals(outputs, view)
    features <- small_polynomial(view)
    side <- function(view, terms) {
      size <- c(all = sum(vapply(features, `[[`, 0, "size")))
      outputs <- seq_len(residuals$count)
      found <- fit_features(view, residuals, terms, features, outputs, size)$held_out
      mean <- colSums(found$sums) / sum(found$weight)
      list(mean = mean, errors = (found$sums - outer(found$weight, mean)) / sum(found$weight))
    }
    own <- side(view, poisson_terms(basis_axes(view)))
    target <- side(toward_target(view), stein_terms(basis_axes(view)))
    error_of <- function(errors) sqrt(batch_variance(errors, rep(1 / nrow(errors), nrow(errors))))
    list(mean = own$mean - target$mean, error = error_of(own$errors - target$errors),
         target = target$mean, target_error = error_of(target$errors))
  })
}

# A list of features: some 60 monomials, or in more dimensions the coordinates and their squares.
small_polynomial <- function(view) {
  dim <- chain_dim(view$chain)
  if (!linear_is_affordable(view) || dim > most_dense_dim) return(list())
  most <- min(max(60, 2 * dim), supported_columns(view$chain))
  degree <- sum(count_monomials(dim, seq_len(basis_tuning$most_degree)) <= most)
  squares <- degree == 1 && 2 * dim <= most
  list(polynomial_features(if (squares) diagonal_monomials(dim) else monomials(dim, degree)))
}

# Without path weights, the bias that a Stein term leaves is taken to shrink as the spread of f did,
# or by half as much.
remaining_bias <- function(found) {
  shrunk <- pmin(1, 2 * found$reduced$sd / pmax(found$plain$sd, .Machine$double.xmin))
  abs(step_bias(found$outputs, found$view)$mean) * shrunk +
    if (offers(found$view, "drift")) coarse_step_bias(found$view, found$residuals) else 0
}

# An Euler move takes the noise's size as fixed. Where that changes by much of itself in one move,
# as beside a boundary, the path goes where the diffusion would not, and all that the residuals show
# there may be bias. So each counts by the square of that relative change.
coarse_step_bias <- function(view, residuals) {
  chain <- view$chain
  noise <- function(later) abs(gather_all(field_columns(chain, "diffusion", later = later), view))
  before <- noise(-1)
  after <- noise(0)
  sizes <- before + after
  ever_noisy <- rep(colSums(sizes) > 0, each = nrow(sizes))
  change <- ifelse(sizes > 0, abs(after - before) / sizes, ever_noisy)
  coarse <- change[cbind(seq_len(nrow(change)), max.col(change, "first"))]^2
  read_residuals(residuals, function(values) {
    apply(values, 2, function(value) mean(coarse * abs(value - stats::median(value))))
  })
}

# Which outputs have a step bias that is beyond doubt, and beyond their standard error.
bias_matters <- function(bias, reduced) {
  abs(bias$mean) > pmax(2 * reduced$error, 3 * bias$error, 1e-9)
}

# How far each estimate lies from the target's mean, toward the chain's.
bias_left <- function(bias, reduced) (reduced$mean - bias$target) * sign(bias$mean)

# Which estimates keep most of a bias that is beyond their standard error, as best we can tell.
nearer_the_chain <- function(bias, reduced) {
  abs(bias$mean) > pmax(2 * reduced$error, 1e-9) & bias_left(bias, reduced) > abs(bias$mean) / 2
}

# Which do so beyond doubt. A Stein control can too: one of the first degree leaves the bias as it
# was.
keeps_bias <- function(bias, reduced) {
  bias_matters(bias, reduced) & nearer_the_chain(bias, reduced) &
    bias_left(bias, reduced) > 3 * pmax(reduced$error, bias$target_error)
}
