# Is the density continuous, and is the gradient its own? Along any move, the change of log density
# must be what the gradients at its ends predict, ever more closely as the move is cut shorter.

density_tuning <- list(
  # Moves to follow. Each costs a few evaluations.
  moves = 48,
  # A smaller jump of the log density is not told from the error of a numerical one.
  least_jump = 1e-3,
  # Halvings after which a smooth density is straight, so that a chord whose slope is off by this
  # share shows a wrong gradient; and after which only a jump is left.
  straight_after = 12, slope_tolerance = 0.02, halvings = 34,
  # A jump this high is an edge.
  cliff = 30
)

violation_along_moves <- function(chain) {
  tuning <- density_tuning
  count <- tuning$moves
  target <- working_target(chain$model, chain$whitening)
  pieces <- lapply(suspect_moves(chain, count), surveyed, target)
  # A jump far below the lowest draw has no mass beside it.
  floor <- min(chain$record$log_density) + log(negligible)
  off_slope <- NULL
  for (halving in seq_len(tuning$halvings)) {
    middle <- surveyed((pieces$from$x + pieces$to$x) / 2, target)
    pieces <- list(from = join_points(pieces$from, middle), to = join_points(middle, pieces$to))
    misfit <- piece_misfit(pieces)
    wrong <- misfit$slope > tuning$slope_tolerance & halving <= tuning$straight_after
    suspect <- which((misfit$height > tuning$least_jump | wrong) & misfit$top > floor)
    if (length(suspect) == 0) return(off_slope)
    kept <- utils::head(suspect[order(-misfit$height[suspect])], count)
    if (halving == tuning$straight_after && any(wrong[kept]) && has_gradient(chain$model)) {
      off_slope <- slope_violation(chain, pieces$from$x[, kept[wrong[kept]][1]])
    }
    pieces <- lapply(pieces, select_points, kept)
  }
  jump_violation(chain, pieces$from$x[, 1], misfit$height[kept[1]])
}

# The ends, `from` and `to`, of the moves that fit their gradients worst, outright and for their
# length; and of the proposals that failed by most.
suspect_moves <- function(chain, count) {
  record <- chain$record
  moves <- min(chain$n + 1, ceiling(probe_draws / chain$chains))
  rows <- rows_at(seq_len(moves), chain_stride(chain), chain$chains)
  at <- function(field, rows) record[[field]][rows, , drop = FALSE]
  largest <- function(x) rows[utils::head(order(x, decreasing = TRUE), count / 3)]
  gap <- at("state", rows + 1) - at("state", rows)
  misfit <- abs(record$log_density[rows + 1] - record$log_density[rows] -
                  rowSums(gap * (at("score", rows) + at("score", rows + 1))) / 2)
  taken <- unique(c(largest(misfit), largest(misfit / rowSums(gap^2))))
  from <- at("state", taken)
  to <- at("state", taken + 1)
  if (has_gaussian_proposals(chain)) {
    failed <- largest(-record$log_ratio[rows])
    step <- rep_len(chain$step, chain_stride(chain))[(failed - 1) %% chain_stride(chain) + 1]
    from <- rbind(from, at("state", failed))
    to <- rbind(to, at("state", failed) + sqrt(step) * at("noise", failed) +
                  chain$sampler$drifts * step / 2 * at("score", failed))
  }
  list(from = t(from), to = t(to))
}

# Points, a column each, with their log density and score.
surveyed <- function(x, target) {
  found <- suppressWarnings(cpp_evaluate(target, x, TRUE))
  list(x = x, height = rbind(found$log_density),
       score = replace(found$score, !is.finite(found$score), 0))
}

join_points <- function(first, second) Map(cbind, first, second)

select_points <- function(points, kept) lapply(points, function(part) part[, kept, drop = FALSE])

# For each piece: by how much the change of `height` misses the trapezoid rule; by what share its
# chord's `slope` lies outside the slopes at its ends, which at a kink it does not; and its `top`.
piece_misfit <- function(pieces) {
  gap <- pieces$to$x - pieces$from$x
  slopes <- lapply(pieces, function(end) colSums(gap * end$score))
  rise <- drop(pieces$to$height - pieces$from$height)
  height <- abs(rise - (slopes$from + slopes$to) / 2)
  beyond <- height - abs(slopes$to - slopes$from) / 2
  list(height = height, slope = beyond / (abs(rise) + abs(slopes$from) + sqrt(colSums(gap^2))),
       top = drop(pmax(pieces$from$height, pieces$to$height)) - ifelse(is.finite(rise), 0, Inf))
}

describe_point <- function(chain, point) {
  model <- chain$model
  x <- to_variables(model, t(from_working(chain$whitening, point)))
  shown <- seq_len(min(model$dim, 5))
  paste0(paste(sprintf("`%s` = %g", model$names[shown], signif(round(x[shown], 8), 3) + 0),
               collapse = ", "), if (model$dim > 5) ", ...")
}

slope_violation <- function(chain, point) {
  new_violation("vanishing_edges", "gradient", "The gradient is not that of the log density near %s.
            Mend it; or if the support ends there, give the model its bounds `lower` and `upper`.",
            describe_point(chain, point))
}

jump_violation <- function(chain, point, size) {
  if (size > density_tuning$cliff) {
    return(new_violation("vanishing_edges", "support", "The log density falls by %.2g at %s: the
                     support has an edge. Give the model its bounds `lower` and `upper`.",
                     size, describe_point(chain, point)))
  }
  new_violation("vanishing_edges", "jump", "The log density jumps by %.2g at %s, and the gradient
                cannot show a jump.", size, describe_point(chain, point))
}
