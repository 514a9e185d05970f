# What as_chain() checks of draws from elsewhere.

# The density of the remaining coordinates is the one that Stein's identity speaks of.
drop_dependent <- function(chain) {
  view <- new_view(chain, default_threads())
  kept <- which(state_moments(view)[2, ] > 0)
  if (length(kept) == 0) bad_argument("`draws` never move: every variable is constant.")
  if (can_whiten(chain)) kept <- independent_columns(draw_correlation(view))
  if (length(kept) == chain_dim(chain)) return(chain)
  inform("dependent", "Controls will not use %s: constant, or a linear function of other
          variables.", quoted(chain$coordinates[-kept]))
  chain$variables <- user_draws(chain)
  chain$record <- lapply(chain$record, function(field) field[, kept, drop = FALSE])
  chain$coordinates <- chain$coordinates[kept]
  chain
}

# For standardised z, the score has mean 0 and z times the score has mean -1. Whitening gives the
# test its power on correlated draws.
check_stein_identity <- function(chain) {
  view <- new_view(chain, default_threads())
  dim <- chain_dim(chain)
  features <- list(polynomial_features(diagonal_monomials(dim)))
  columns <- term_columns(stein_terms(basis_frame(view), features), view)
  # Runs of neighbouring draws from all over the chains, since they may be sorted or drifting.
  runs <- ceiling(20000 / chain$chains / 64)
  firsts <- if (chain$n > 64 * runs) round(seq(1, chain$n - 63, length.out = runs)) else 1
  segments <- new_segments(rep(seq_len(chain$chains), each = length(firsts)), firsts,
                           if (chain$n > 64 * runs) 64 else chain$n)
  terms <- cpp_gather(columns, segments, view$threads)
  found <- cpp_summarise(cbind(terms, rowMeans(terms[, dim + seq_len(dim), drop = FALSE])),
                         chain$chains, chain$weights[segment_rows(chain, segments)], 1,
                         view$threads)
  off <- abs(found$mean) > (4 + log10(dim)) * found$error &
    abs(found$mean) > rep(c(0.05, 0.2), c(dim, dim + 1))
  if (!any(off, na.rm = TRUE)) return(invisible())
  ratios <- 1 - found$mean[dim + seq_len(dim)]
  if (mean(ratios) < 0) {
    fail("bad_gradient", "`gradients` has the wrong sign: give the gradient of the log density, not
                          of its negative.")
  }
  warn("gradient", "`gradients` fails Stein's identity%s. Check its sign and scale, the order of
        rows and columns, the Jacobian of any transform, bounds, and convergence.",
       if (off[length(off)]) sprintf(": it looks off by a factor of %.2g", mean(ratios)) else "")
}
