# Whoever makes a chain declares what it offers, and stages say what they need in the same words.
# Each offer has the `fields` that the record must then hold, and `words` for a refusal.
known_offers <- list(
  draws = list(fields = "state", words = "a Markov chain"),
  moves = list(fields = "state", words = "a chain from one of this package's samplers"),
  noise = list(fields = "state", words = "a chain whose moves have noise of a known law"),
  gaussian = list(fields = "state", words = "moves, or proposals, that are Gaussian"),
  acceptance = list(fields = c("log_ratio", "accepted"), words = "a Metropolis chain"),
  score = list(fields = "score", words = "the gradient of a log density"),
  drift = list(fields = c("drift", "diffusion"), words = "a diffusion"),
  generator = list(fields = "state", words = "a gradient or a drift"),
  density = list(fields = "log_density", words = "a model whose density can be evaluated"),
  proposal = list(fields = "log_q", words = "the points of vr_integrate()")
)

# For a sampler, a chain or a view.
offers <- function(x, what) all(what %in% x$offers)

check_declared <- function(offered, record) {
  promised <- unlist(lapply(known_offers[offered], `[[`, "fields"))
  stopifnot(offered %in% names(known_offers), promised %in% names(record))
  offered
}

# Whether the step shifts the chain's law away from the target.
has_step_bias <- function(chain) offers(chain, "moves") && chain$sampler$biased

score_offers <- c("score", "generator")

outside_offers <- c("draws", score_offers)

gaussian_offers <- c("noise", "gaussian")

has_gaussian_proposals <- function(chain) offers(chain, c("gaussian", "acceptance"))

has_gaussian_moves <- function(chain) offers(chain, "gaussian") && !offers(chain, "acceptance")
