# The settings of the warm-up. Rerun the coverage study after changing one.
warmup_tuning <- list(
  search = list(
    # Enough starts to meet a second mode, at radii from the usual to the desperate.
    starts = 4, radii = rep(c(2, 1, 0.1, 10, 100), each = 10),
    # Each round can mend the scale by a factor of a thousand.
    rounds = 8, iterations = 100, tolerance = 1e-10,
    # In whitened units: short for the curvature to be local, long against rounding. A diagonal
    # scale needs only the size of the curvature, which a few random probes give.
    probe_reach = 1e-3, diagonal_probes = 8,
    # The mode is settled when the scale moves by less than this log factor, and the Newton step's
    # square is this small.
    settled_log_scale = 3, settled_distance = 0.01,
    # A mode with less log mass than the best by this much gets no chain.
    negligible_log_mass = 10,
    # A plain guess replaces the mode if its evidence bound, from so many points at its best width,
    # is higher by a margin beyond the noise of those points.
    evidence_points = 16, evidence_widths = c(1, 0.5, 0.2), evidence_margin = 2,
    # A start may lie this far below the mode's log density: four times a Gaussian's usual depth
    # per dimension, and a margin. Else it is drawn in, by halves.
    start_depth_per_dim = 2, start_depth = 5, start_halvings = 8
  ),
  pilot = list(
    # The rest of the burn-in lets the chains forget the adaptation. Fewer moves cannot find a step,
    # and more add nothing to it.
    burn_in_share = 0.75, least_moves = 300, most_moves = 3000,
    # Enough to estimate a covariance within chains.
    least_chains = 4,
    # Growing windows that adapt the step and the scale. The last share then runs at fixed steps, in
    # two parts, since adaptation hides the steep corners that they must show.
    windows = c(0.1, 0.15, 0.2, 0.25), last_window = 0.3, last_parts = c(0.25, 0.75),
    # With fewer accepted moves a window says nothing of the scale.
    least_accepted = 10
  ),
  early = list(
    # A trial of a few moves, at the step that has MALA's acceptance rate on a standard normal: this
    # over the dimension is its cube.
    trial = 16, gaussian_step_cubed = 5.5,
    # The curvature fits if the scores miss a standard normal's by a smaller mean square, every
    # chain took this share of its moves, and none ends in so far a tail of the radius.
    most_misfit = 0.15, least_moved = 0.3, least_tail = 1e-4,
    # Otherwise windows double, until one changes the scale and the step by less than this.
    windows = c(40, 80, 160, 320), settled_change = 0.15
  ),
  mala = list(
    # The worst share of proposals may fail by this log ratio. Beyond that the step shrinks, but at
    # most to half, since a cliff rejects at any step.
    worst_share = 0.01, worst_log_ratio = 3, least_factor = 1 / 2
  ),
  ula = list(
    # It starts from MALA's step over this, near where it ends on a Gaussian.
    first_divisor = 3,
    # The variance of the log path weights: they then cost a tenth of the draws.
    log_weight_variance = 0.08,
    # Step times curvature: typically as 0.5 on a standard normal, and even for the steepest share
    # of moves below 2, where the chain would alternate.
    typical_stiffness = 0.5, steep_share = 0.02, most_stiffness = 2,
    # These predictions hold only near the step that they were made at.
    most_factor = 3,
    # Runs, each at half the step of the last, until one is stable.
    attempts = 5
  ),
  euler = list(
    # The step as a share of the fastest time scale, which leaves a bias of a few percent for the
    # controls to remove.
    time_share = 0.05,
    # Short runs from a cautious step find that scale where the path lives, not where it starts.
    first_step = 0.01, most_growth = 100, rounds = 3, burn_in = 100, moves = 200, probes = 10
  )
)
