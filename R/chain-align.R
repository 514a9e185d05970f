# Chains tuned apart have different working scales, and a fit holds on one scale only. This restates
# the training chain as if `chain`'s sampler had made it. Where the tunings differ the fit is
# slightly less sharp, but its terms on `chain` have mean zero all the same.
align_training <- function(train, chain) {
  same_kind <- identical(train$sampler$name, chain$sampler$name) &&
    identical(lapply(train$record, ncol), lapply(chain$record, ncol))
  if (!identical(train$names, chain$names) || !same_kind) {
    bad_argument("`train` must come from the same model and the same kind of sampler as `chain`.")
  }
  if (identical(train$record$state, chain$record$state)) {
    bad_argument("`train` must be other draws than `chain`. Leave it NULL to fit each chain
                  on the rest.")
  }
  if (identical(train$whitening, chain$whitening)) return(train)

  if (!offers(chain, "gaussian")) {
    bad_argument("`train` was tuned apart from `chain`, and only Gaussian moves can be restated. Use
                  `precondition = FALSE` for both.")
  }
  dim <- chain_dim(chain)
  unit <- list(centre = numeric(dim), scale = rep(1, dim))
  from <- train$whitening %||% unit
  to <- chain$whitening %||% unit
  change <- scale_compose(scale_inverse(to$scale), from$scale)
  old <- lapply(train$record, t)
  new <- list(state = to_working(to, from_working(from, old$state)))
  if (!is.null(old$score)) new$score <- scale_solve(scale_transpose(change), old$score)
  if (!is.null(old$noise)) {
    new$noise <- scale_times(change, old$noise)
    if (train$sampler$drifts) {
      root <- rep(sqrt(rep_len(train$step, chain_stride(train))), each = dim)
      new$noise <- new$noise + root / 2 * (scale_times(change, old$score) - new$score)
    }
  } else if (length(train$step) == 1) {
    train$step <- mean(chain$step)
  }
  train$record[names(new)] <- lapply(new, t)
  # The restated moves are not ones that this density would weigh.
  train$record$log_density <- train$path_weights <- NULL
  train$offers <- setdiff(train$offers, "density")
  train["whitening"] <- list(chain$whitening)
  train
}
