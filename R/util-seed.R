# R's own generator. The samplers have streams of their own, but users' functions may draw from it.

current_seed <- function() get0(".Random.seed", globalenv(), inherits = FALSE)

restore_seed <- function(seed) {
  session <- globalenv()
  if (!is.null(seed)) {
    session[[".Random.seed"]] <- seed
  } else if (!is.null(current_seed())) {
    rm(".Random.seed", envir = session)
  }
}

# Runs `code` from the state `from`, and leaves the generator as it was.
keeping_seed <- function(code, from = current_seed()) {
  before <- current_seed()
  on.exit(restore_seed(before))
  restore_seed(from)
  code
}

with_own_seed <- function(seed, code) {
  if (is.null(seed)) return(code)
  insist(is_number(seed) && abs(seed) <= .Machine$integer.max, seed, "seed", "a whole number")
  keeping_seed({
    set.seed(seed)
    code
  })
}
