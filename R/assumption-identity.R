# Stein's identity on draws from elsewhere, where only the draws and their gradients are known.

identity_tuning <- list(
  # With fewer draws, neither the standard errors nor the tails can be judged.
  least_draws = 200,
  # The moments are tested on runs of so many draws from all over the chains, since those may be
  # sorted or drifting.
  run = 64
)

violation_of_identity <- function(view) {
  chain <- view$chain
  # A few dominant weights leave nothing to test, and have had their warning.
  if (!is.null(view$weight) && weights_dominate(view$weight)) return(NULL)
  limit <- chance_limit(chain_dim(chain))
  moments <- moment_identities(view, limit)
  if (moments$scaled) return(gradient_violation(moments$factor))
  flux <- if (draw_count(chain) >= identity_tuning$least_draws) {
    cpp_largest_flux(chain$record$state, chain$record$score, view$weight, view$threads)
  }
  worst <- which.max(flux[1, ])
  if (isTRUE(flux[1, worst] > limit)) {
    return(flux_violation(chain$coordinates[worst], side = flux[2, worst]))
  }
  if (moments$fails) gradient_violation()
}

# For standardised z, the score has mean 0 and z times the score has mean -1. Whitening gives the
# test its power on correlated draws. Returns whether any of these `fails`; the `factor` by which
# the second is off on average; and whether that is so large that the gradient looks `scaled`.
moment_identities <- function(view, limit) {
  chain <- view$chain
  dim <- chain_dim(chain)
  features <- list(polynomial_features(diagonal_monomials(dim)))
  segments <- scattered_segments(chain, probe_draws, identity_tuning$run)
  terms <- cpp_gather(term_columns(stein_terms(basis_axes(view), features), view), segments,
                      view$threads)
  found <- summarise_series(cbind(terms, rowMeans(terms[, dim + seq_len(dim), drop = FALSE])),
                            chain$chains, view$weight[segment_rows(chain, segments)], 1,
                            view$threads)
  # Draws that are too narrow by chance have standard errors that are too small by as much.
  narrowness <- c(rep(1, dim), pmin(1, pmax(abs(1 - found$mean[-seq_len(dim)]), 0.25)))
  off <- beyond_chance(found$mean, found$error / narrowness, found, limit) &
    abs(found$mean) > 1e-3
  factor <- 1 - found$mean[2 * dim + 1]
  list(fails = any(off), factor = factor, scaled = off[2 * dim + 1] && abs(factor - 1) > 0.4)
}

gradient_violation <- function(factor = NULL) {
  violation <- new_violation(
    "vanishing_edges", "gradient", "`gradients` fails Stein's identity%s. Check its sign and scale,
    the order of rows and columns, the Jacobian of any transform, and convergence. If a variable is
    bounded, give as_chain() its `lower` and `upper`.",
    if (is.null(factor)) "" else sprintf(": it looks off by a factor of %.2g", factor)
  )
  c(violation, list(factor = factor))
}

flux_violation <- function(name, side) {
  cause <- if (side == 0) {
    "The density may jump, or the gradient be wrong or lack a Jacobian."
  } else {
    sprintf("If it is bounded, give as_chain() its `%s`; else check the gradient and its Jacobian.",
            if (side < 0) "lower" else "upper")
  }
  new_violation("vanishing_edges", "gradient", "`gradients` fails Stein's identity at the %s
                values of %s. %s", c("lowest", "middle", "highest")[side + 2], quoted(name), cause)
}
