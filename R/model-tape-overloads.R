# RTMB's versions of base R's functions. Ours stand in for some common ones that it lacks, or that
# would drop its class or freeze a choice; they are called only if an argument is on the tape.
tape_overloads <- function() {
  names <- grep("\\.advector$", getNamespaceExports("RTMB"), value = TRUE, invert = TRUE)
  names <- Filter(function(name) is.function(base_function(name)), names)
  theirs <- c(sapply(names, getExportedValue, ns = "RTMB", simplify = FALSE),
              sapply(c("c", "[<-", "diag<-"), RTMB::ADoverload, simplify = FALSE))
  ours <- c(taped_containers(theirs), taped_choices(), taped_densities(), `%*%` = taped_product)
  for (name in names(ours)) theirs[[name]] <- only_if_taped(ours[[name]], base_function(name))
  theirs$ifelse <- function(test, yes, no) {
    test <- with_taped_comparisons(test)
    if (is_taped(test)) test * yes + (1 - test) * no else RTMB::ifelse(test, yes, no)
  }
  theirs$vapply <- function(items, fun, value, ...) RTMB::sapply(items, fun, ...)
  theirs
}

is_taped <- function(x) inherits(x, "advector")

only_if_taped <- function(taped, plain) {
  force(taped)
  force(plain)
  holds_taped <- function(x) is_taped(x) || (is.list(x) && any(vapply(x, is_taped, TRUE)))
  function(...) if (any(vapply(list(...), holds_taped, TRUE))) taped(...) else plain(...)
}

taped_containers <- function(theirs) {
  join <- theirs$c
  joining <- function(reduce) function(..., na.rm = FALSE) reduce(join(...))
  c(lapply(list(sum = sum, prod = prod, max = max, min = min), joining), list(
    as.list = function(x, ...) {
      if (is.list(x)) x else stats::setNames(lapply(seq_along(x), function(i) x[[i]]), names(x))
    },
    unlist = function(x, ...) if (is.list(x)) do.call(join, x) else x,
    `[[<-` = function(x, ..., value) {
      (if (is.numeric(x)) theirs$`[<-` else `[[<-`)(x, ..., value = value)
    }
  ))
}

# Runs `code` under some settings of RTMB::TapeConfig(), and puts the user's back.
with_tape_config <- function(code, ...) {
  settings <- RTMB::TapeConfig()
  on.exit(RTMB::TapeConfig(settings))
  RTMB::TapeConfig(...)
  code
}

# In `code`, a comparison is a number on the tape, 0 or 1, and is not frozen.
with_taped_comparisons <- function(code) with_tape_config(code, comparison = "tape")

taped_choices <- function() {
  extreme <- function(wins) {
    function(..., na.rm = FALSE) {
      Reduce(function(a, b) {
        first <- with_taped_comparisons(wins(a, b))
        first * a + (1 - first) * b
      }, list(...))
    }
  }
  list(pmax = extreme(`>=`), pmin = extreme(`<=`), `&` = `*`, `|` = function(a, b) a + b - a * b,
       `!` = function(a) 1 - a)
}

taped_densities <- function() {
  from_hazard <- function(hazard, lower.tail, log.p) {
    if (!lower.tail) return(if (log.p) -hazard else exp(-hazard))
    (if (log.p) log else identity)(-expm1(-hazard))
  }
  list(
    pexp = function(q, rate = 1, lower.tail = TRUE, log.p = FALSE) {
      from_hazard(q * rate, lower.tail, log.p)
    },
    pweibull = function(q, shape, scale = 1, lower.tail = TRUE, log.p = FALSE) {
      from_hazard((q / scale)^shape, lower.tail, log.p)
    },
    plnorm = function(q, meanlog = 0, sdlog = 1, ...) RTMB::pnorm(log(q), meanlog, sdlog, ...),
    plogis = function(q, location = 0, scale = 1, lower.tail = TRUE, log.p = FALSE) {
      z <- (q - location) / (if (lower.tail) scale else -scale)
      if (log.p) -RTMB::logspace_add(0, -z) else RTMB::plogis(z)
    },
    dnbinom = function(x, size, prob, mu = size * (1 - prob) / prob, log = FALSE) {
      RTMB::dnbinom_robust(x, base::log(mu), 2 * base::log(mu) - base::log(size), log)
    },
    dunif = function(x, min = 0, max = 1, log = FALSE) {
      if (log) 0 * x - base::log(max - min) else 0 * x + 1 / (max - min)
    }
  )
}

# A tape copies a matrix of data at every product, and differentiates in it too. From this many
# entries up, that takes longer than a call back to R.
least_called_product <- 1e4

taped_product <- function(x, y) {
  is_data <- is.matrix(x) && !is_taped(x) && length(x) >= least_called_product
  if (!is_data || !is_taped(y) || length(y) != ncol(x)) return(x %*% y)
  forward <- RTMB::ADjoint(function(v) c(x %*% v), function(v, out, slope) backward(slope))
  backward <- RTMB::ADjoint(function(v) c(crossprod(x, v)), function(v, out, slope) forward(slope))
  RTMB::matrix(forward(as.vector(y)), nrow(x))
}
