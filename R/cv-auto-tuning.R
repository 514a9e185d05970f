# The settings of cv_auto() and basis_auto(). Rerun the coverage study after changing one.
auto_tuning <- list(
  basis = list(
    # Beyond this, polynomials gain digits that nobody needs, and extrapolate wildly.
    most_degree = 4,
    # Floating-point operations per draw: half of what a step costs. Cheap models still get enough
    # for degree 4 in five dimensions, since a higher degree buys far more precision than the same
    # time spent on sampling. Draws from elsewhere are taken to be dear.
    budget_share = 0.5, least_budget = 1e5, most_budget = 2e6, outside_step_cost = 1e6,
    # Ridge features serve outputs that polynomials cannot, so they may overdraw the budget.
    ridge_budget_factor = 1.5,
    # In standard deviations: the central 99% of the draws, in steps that a chain can resolve.
    ridge_knots = seq(-2.5, 2.5, length.out = 9),
    # With fewer draws a column, held-out draws would seldom pick a dense polynomial. A linear fit
    # gains so much that it is worth more noise.
    draws_per_column = 8, draws_per_linear_column = 4,
    # A larger candidate must cut the variance to this share, since the smallest of several noisy
    # variances is too small.
    margin = 0.9,
    # Below this many draws those variances are noisier still, and the margin widens.
    full_draws = 150
  ),
  stein = list(
    # The Poisson equations are tried only where least squares gained less than this, and must cut
    # its variance to the margin, since they are the less steady of the two.
    poisson_below_gain = 300, poisson_margin = 0.8,
    # The first try where less than the most is enough: a degree that serves second moments well,
    # with as many columns as a short run supports and a moment's work allows.
    quick_degree = 3, quick_columns = 300, quick_draws_per_column = 3
  ),
  fields = list(
    # They are tried where polynomials gained less than this, on enough draws to find hubs from, and
    # where some coordinate's correlations with the sizes of the scores stand out by this much.
    below_gain = 1000, least_draws = 400, least_strength = 0.04,
    # Hubs are found from this many draws, by products of all pairs of coordinates. Acting on the
    # scores' sizes counts for more than ties do, since polynomials already follow those.
    hub_draws = 4000, most_dim = 5000, scale_weight = 5,
    # The hubs that get fields among themselves, and that each local regression takes.
    first_hubs = 6,
    # These posteriors are dear to sample, so they get a multiple of the budget, at least so many
    # operations in all, and room for one hub.
    budget_factor = 4, least_work = 4e9, least_per_coordinate = 6,
    # Held-out error keeps falling until about two draws a column. Below `penalise_below` draws a
    # column, noisy outputs need shrinking; the penalties are in draws, for standardised fields.
    draws_per_column = 2, penalise_below = 12, penalties = c(0.01, 30)
  ),
  ridge = list(
    # Without scouts the far tails go unseen. Ridge features then fit the bulk at their cost, so
    # they are only for outputs that polynomials gain less than this on, and must win clearly.
    below_gain = 20, handicap = 1.5
  ),
  threshold = list(
    # The marginal score takes over from other terms only where it is clearly better: than what they
    # gave a probability, and for a quantile than the least that they can be expected to gain.
    margin = 0.8, least_gain = 2
  ),
  path_weights = list(
    # The window in relaxation times. What is left of the bias falls exponentially with it, and
    # must stay below an error that falls with the draws.
    least_relaxations = 3, log_draws_per_relaxation = 2.5,
    # Draws near a chain's start have shorter windows, and must be few.
    most_window_share = 1 / 4,
    # Weights of more variance than this rest on too few draws; shorter windows are then tried.
    most_variance = 2, window_divisors = c(1, 3, 9)
  ),
  martingale = list(
    # After a Stein term this stage seldom gains much. So it is kept for outputs that gained less
    # than this, and gets a small basis, a small regression on the noise and a wide margin.
    below_gain = 50,
    after_stein = list(budget_share = 1 / 4, most_degree = 2, noise_columns = 40, margin = 0.8),
    # Alone, it does what cv_poisson() does.
    alone = list(budget_share = 1, most_degree = 4, noise_columns = NULL, margin = 0.9)
  )
)
