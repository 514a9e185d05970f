# Finding, from its values alone, the direction a of an output that is a monotone function of an
# index u = a'x. It then shares u's quantiles. src/marginal/link.h checks every direction on all the
# draws.

# Beyond this many dimensions only linear outputs and single coordinates are recognised.
most_curved_dim <- 150

# A column per output, on the whitened axes; NA where none is found.
index_directions <- function(outputs, view) {
  sorted <- sorted_outputs(outputs, view)
  linear <- if (can_whiten(view$chain)) linear_directions(outputs, view)
  directions <- matrix(NA_real_, chain_dim(view$chain), ncol(sorted$values))
  known <- which(linear$exact & !sorted$atoms)
  directions[, known] <- linear$directions[, known]
  sought <- setdiff(which(!sorted$atoms), known)
  if (length(sought) == 0) return(directions)
  axes <- model_axes(view)
  found <- cpp_find_indices(sorted$values, sorted$order, sought,
                            gather_all(axes_columns(axes, view)$points, view),
                            if (nrow(directions) <= most_curved_dim) whitened_draws(view)$points,
                            view$threads)
  directions[, sought] <- found$directions
  single <- which(found$coordinate > 0)
  units <- outer(seq_len(nrow(directions)), found$coordinate[single], "==") + 0
  directions[, sought[single]] <- transposed_times(
    whitened_axes(view)$score_map, transposed_times(scale_transpose(axes$map), units)
  )
  directions
}

whitened_draws <- function(view) {
  made_once(view$made, "whitened_draws",
            lapply(axes_columns(whitened_axes(view), view), gather_all, view))
}

# The `directions` of the outputs' regressions on the whitened axes, the share of each one's
# variance that is so `explained`, and which of them are `exact`.
linear_directions <- function(outputs, view) {
  made_once(outputs$made, "linear", {
    values <- output_values(outputs, view)
    points <- axes_columns(whitened_axes(view), view)$points
    standard <- matrix_columns(standardise(values, view$threads), view)
    sums <- fold_sums(view, NULL, join_columns(ones(), points, standard), chain_dim(view$chain) + 1,
                      weight = NULL)$sums
    sums <- rowSums(sums, dims = 2)
    fit <- solve_leading(sums)
    explained <- colSums(fit * sums[, -seq_len(nrow(fit)), drop = FALSE]) / nrow(values)
    list(directions = fit[-1, , drop = FALSE], explained = explained,
         exact = explained > 1 - 1e-10)
  })
}

# Some `directions` on the model's axes, a row each.
on_model_axes <- function(view, directions) {
  of_state <- times_scale(t(directions), scale_transpose(whitened_axes(view)$map))
  times_scale(of_state, model_axes(view)$score_map)
}
