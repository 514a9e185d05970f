#' Glossary
#'
#' The words of this package's prints and tables.
#'
#' @section Results and chains:
#' * **mean, sd**: the posterior mean and standard deviation.
#' * **2.5%, 97.5%**: posterior quantiles: the ends of the 95% credible interval.
#' * **mcse**: Monte Carlo standard error: the error of the computation, not the posterior's spread.
#' * **plain**: computed from the draws as they are, with no control.
#' * **control**: a control variate: a term with mean zero, subtracted to lower the variance.
#' * **vrf**: variance reduction factor: the plain estimate would need that many times the draws.
#' * **rhat**: compares the chains, and should be near 1; above 1.1 the fit warns.
#' * **ess**: effective sample size: how many independent draws the raw ones are worth; 400 are
#'   needed.
#' * **pareto_k**: how heavy an output's tail is: from about 0.5, its mean's error cannot be
#'   trusted.
#' * **`*`**: marks an entry whose error cannot be trusted; a warning says why, and what to do.
#' * **chains, draws**: independent runs of the sampler, and the points that each keeps after its
#'   warm-up.
#' * **ULA, MALA**: the unadjusted and the Metropolis-adjusted Langevin algorithm: samplers that
#'   follow the gradient of the log density.
#' * **step**: how far a move reaches; it is tuned for you.
#' * **whitened**: the step is in coordinates where the posterior is about a standard normal.
#' * **Crank-Nicolson**: a form of MALA's proposal that suits a nearly normal posterior.
#' * **accepted**: the share of MALA's proposed moves that it took.
#' * **target**: the distribution that you asked for: here the posterior.
#' * **step bias**: how far the distribution of a ULA or Euler chain lies from the target.
#' * **thinned**: only every so many draws were kept.
#' * **evidence**: the marginal likelihood, whose ratio for two models is their Bayes factor.
#' * **bridge**: the link between the posterior and a normal distribution, from which the evidence
#'   is found. The more the two *overlap*, the smaller its error.
#'
#' @section Controls:
#' A fit's `chosen` says what each output got, in these words; `vignette("methods")` has more.
#'
#' * **Stein**: a term made from the gradient of the log density, with mean zero under the target.
#' * **degree**: the polynomial behind that term: all monomials up to a degree.
#' * **ridge**: smooth steps along one direction, for outputs that polynomials fit badly.
#' * **fields**: a few terms per variable, where a polynomial has too many; *marginal scores*,
#'   *hyperparameters*, *neighbours* and the like say which.
#' * **marginal score**: the term for a probability or a quantile, which follows its jump exactly.
#' * **tempered tails**: short side chains that visit the far tails, so that the error there is
#'   counted.
#' * **path weights**: weights that remove ULA's step bias.
#' * **Poisson martingale**: a term made from the sampler's own moves, with mean zero under the
#'   chain's law.
#'
#' @name vr_glossary
NULL
