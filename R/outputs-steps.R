# Recognising an output that says on which side of a plane the variables lie, as `a > b` does.

step_tuning <- list(
  # Planes in several variables take many calls of f to find, so they are sought only among this
  # many variables, and for this many outputs.
  most_variables = 40, most_planes = 10,
  # A boundary is located by cutting a line into so many parts, again and again, to ten digits.
  parts = 32
)

# A list with an entry for each binary output: its `output` and what find_step() gives. f need not
# work between the draws.
output_steps <- function(outputs, view) {
  made_once(outputs$made, "steps", {
    # A variable that has two values of its own is no function of the others.
    binary <- if (is_computable(outputs$f) && !are_variables(outputs$f)) outputs$made$scales$binary
    draws <- if (length(binary) > 0) user_draws(view$chain, view$threads)
    Filter(function(step) !is.null(step$normal), lapply(seq_along(binary), function(i) {
      values <- output_values(outputs, view)[, binary[i]]
      middle <- mean(range(values))
      is_high <- function(points) {
        chain <- new_chain(list(), character(), colnames(points), nrow(points), 1,
                           variables = points)
        evaluate_outputs(outputs$f, chain, 1)[, binary[i]] > middle
      }
      c(list(output = binary[i]),
        quietly(find_step(draws, values > middle, is_high, i <= step_tuning$most_planes)))
    }))
  })
}

# `high` says at which of the `draws` an output has its higher value, and `is_high(points)` says it
# for any others. Returns the `normal` of a plane in the variables as they are, and the `level`
# along it beyond which the output is high; NULL if no plane divides them.
find_step <- function(draws, high, is_high, several) {
  ranges <- lapply(list(which(!high), which(high)), function(rows) {
    some <- t(draws[rows[evenly(length(rows), 50)], , drop = FALSE])
    top <- function(x) some[cbind(seq_len(nrow(x)), max.col(x, "first"))]
    rbind(top(-some), top(some))
  })
  rising <- ranges[[1]][2, ] < ranges[[2]][1, ]
  for (variable in utils::head(which(rising | ranges[[2]][2, ] < ranges[[1]][1, ]), 3)) {
    normal <- replace(numeric(ncol(draws)), variable, if (rising[variable]) 1 else -1)
    height <- draws[, variable] * normal[variable]
    if (max(height[!high]) >= min(height[high]) || cpp_two_valued(cbind(height))) next
    edges <- boundary_points(draws, high, is_high, 3)[, variable] * normal[variable]
    if (diff(range(edges)) < 1e-7 * stats::sd(height)) {
      return(list(normal = normal, level = mean(edges)))
    }
  }
  if (several && ncol(draws) %in% 2:step_tuning$most_variables) {
    dividing_plane(draws, high, is_high)
  }
}

dividing_plane <- function(draws, high, is_high) {
  edges <- boundary_points(draws, high, is_high, 2 * ncol(draws) + 4)
  spread <- column_scales(draws, 1)$scale
  centred <- function(x) t((t(x) - colMeans(edges)) / spread)
  some <- centred(draws[evenly(nrow(draws), 20 * ncol(draws)), , drop = FALSE])
  # In whitened coordinates, without the directions in which the draws do not move.
  axes <- svd(some, nu = 0)
  moving <- axes$d > 1e-7 * axes$d[1]
  whiten <- t(t(axes$v[, moving, drop = FALSE]) / axes$d[moving])
  plane <- svd(centred(edges) %*% whiten, nu = 0)
  if (min(plane$d) > 1e-6 * max(plane$d)) return(NULL)
  normal <- whiten %*% plane$v[, sum(moving)] / spread
  normal <- normal * sign(sum((draws[which.max(high), ] - colMeans(edges)) * normal))
  level <- sum(colMeans(edges) * normal)
  if (all((draws %*% normal > level) == high)) list(normal = normal, level = level)
}

# Where the output changes, on `count` lines from a low draw to a high one.
boundary_points <- function(draws, high, is_high, count) {
  ends <- lapply(list(which(!high), which(high)), function(rows) {
    draws[rep_len(rows[evenly(length(rows), count)], count), , drop = FALSE]
  })
  parts <- step_tuning$parts
  from <- ends[[1]]
  step <- ends[[2]] - from
  line <- rep(seq_len(count), each = parts)
  for (round in seq_len(ceiling(10 / log10(parts)))) {
    step <- step / parts
    found <- is_high(from[line, , drop = FALSE] + seq_len(parts) * step[line, , drop = FALSE])
    found[parts * seq_len(count)] <- TRUE
    from <- from + (max.col(t(matrix(found, parts)), "first") - 1) * step
  }
  from + step / 2
}
