# The settings of the warm-up. Rerun the coverage study after changing one.
warmup_tuning <- list(
  search = list(
    # Enough starts to meet a second mode, at radii from the usual to the desperate.
    starts = 4, radii = rep(c(2, 1, 0.1, 10, 100), each = 10),
    # Each round can mend the scale by a factor of a thousand.
    rounds = 8,
    # A plain guess replaces the mode if its evidence bound, at its best width, is higher by a
    # margin beyond the noise of its random points.
    evidence_widths = c(1, 0.5, 0.2), evidence_margin = 2
  ),
  pilot = list(
    # The rest of the burn-in lets the chains forget the adaptation. Fewer moves cannot find a step,
    # and more add nothing to it.
    burn_in_share = 0.75, least_moves = 300, most_moves = 3000,
    # Enough to estimate a covariance within chains.
    least_chains = 4,
    # Doubling windows adapt the step and the scale, and take these shares of the moves.
    windows = c(0.05, 0.1, 0.2, 0.4)
  ),
  early = list(
    # The moves of a trial. The curvature fits if their scores miss a standard normal's by a smaller
    # mean square than this, and every chain took this share of them.
    trial = 16, most_misfit = 0.15, least_moved = 0.3,
    # See suits_crank_nicolson().
    misfit_per_dim = 0.005,
    # Otherwise the windows end once one changes the scale and the step by less than this.
    settled_change = 0.15
  ),
  # The steepest share of a pilot's moves limits the step. MALA's may fail by this log ratio.
  steep_share = 0.01, worst_log_ratio = 3,
  ula = list(
    # It starts from MALA's step over this, near where it ends on a Gaussian. Predictions from there
    # hold up to as many times that.
    factor = 3,
    # The variance of the log path weights: they then cost a tenth of the draws.
    log_weight_variance = 0.08,
    # Step times curvature, typically: as for a step of 0.5 on a standard normal.
    typical_stiffness = 0.5,
    # Runs, each at half the step of the last, until one is stable.
    attempts = 5
  ),
  euler = list(
    # The step as a share of the fastest time scale, which leaves a bias of a few percent for the
    # controls to remove.
    time_share = 0.05,
    # Short runs from a cautious step find that scale where the path lives, not where it starts.
    first_step = 0.01, most_growth = 100, rounds = 3
  )
)
