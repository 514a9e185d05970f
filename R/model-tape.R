# A gradient from an RTMB tape, for a model of R functions that has none.
#
# A tape freezes branches and data. So the log density is always the user's own, and the tape gives
# the gradient only at a point where it gives that same value. Elsewhere differences do. A model
# keeps just the point `tape_at` where it was recorded, and records it again in any new process.

tape_tuning <- list(
  # The two values agree within these absolute and relative errors. RTMB's densities are less
  # careful of rounding than R's.
  agreement = c(1e-7, 1e-10),
  # The points at which a tape is tried before it is announced, and the draws at which its share is
  # counted.
  first_points = 6, draws = 50,
  # From this many variables up, differences cost more than installing RTMB soon would.
  slow_dim = 10
)

can_tape <- function() {
  !isFALSE(getOption("vrmcmc.tape")) && requireNamespace("RTMB", quietly = TRUE)
}

# The last recording, which each step of a warm-up asks for again.
last_tape <- new.env()

# A function that takes 1 and a point, and returns the log density and its gradient; or else a
# string, which says why there is none.
tape_of <- function(model) {
  if (!can_tape()) return("")
  key <- model[c("log_density", "tape_at", "names")]
  if (!identical(last_tape$key, key)) {
    last_tape$tape <- keeping_seed(tryCatch(
      suppressWarnings(record_tape(model$log_density, model$tape_at, model$names)),
      error = function(e) sprintf("RTMB could not tape it (%s)", failure_words(e))
    ))
    last_tape$key <- key
  }
  last_tape$tape
}

failure_words <- function(error) {
  call <- conditionCall(error)
  named <- is.call(call) && is.name(call[[1]])
  paste0(if (named) sprintf("in %s(): ", as.character(call[[1]])),
         one_line(trimws(conditionMessage(error))))
}

record_tape <- function(log_density, point, names) {
  with_tape_config(comparison = "allow", atomic = "enable", {
    # The derivative in a factor of one is the value itself, so one sweep gives both.
    scaled <- RTMB::MakeTape(function(x) {
      x[1] * with_overloads(log_density, tape_overloads())(stats::setNames(x[-1], names))
    }, c(1, point))
    both <- scaled$jacfun()
    both$simplify()
    both
  })
}

# At each of some `points`, a row each: whether the tape gives the gradient there.
tape_holds <- function(model, points) {
  found <- keeping_seed(suppressWarnings(cpp_evaluate(model_target(model), t(points), TRUE)))
  is.finite(found$log_density) & colSums(is.finite(found$score)) == model$dim
}

# The model, with a tape if one holds at more than half of some `points`, which have a finite
# density. Else it has `no_gradient`, and the `tape_failure` says why.
with_tape <- function(model, points) {
  # The first point may be a special one, such as zero.
  last <- unname(points[nrow(points), ])
  for (at in unique(list(model$tape_at %||% last, last))) {
    taped <- replace(model, c("tape_at", "no_gradient"), list(at, FALSE))
    failure <- tape_failure(taped, points)
    if (is.null(failure)) return(announced(taped, model))
  }
  replace(model, c("tape_at", "no_gradient", "tape_failure"), list(NULL, TRUE, failure))
}

takes_tape <- function(model) inherits(model, "vr_model_custom") && is.null(model$gradient)

tape_failure <- function(model, points) {
  tape <- tape_of(model)
  if (is.character(tape)) return(tape)
  if (mean(tape_holds(model, points)) <= 0.5) {
    "RTMB's tape disagrees with it at other points than its own, as one does where a branch, a
     rounding or a random number is involved"
  }
}

announced <- function(taped, before) {
  if (is.null(before$tape_at)) {
    inform("taped", "The model has no `gradient`, so RTMB takes one from `log_density`. It is
            checked against that at every point.")
  }
  taped
}

# For model_custom(), which has no points yet. These are irregular, and leave R's generator alone.
# If none has a density, taping waits for those of a sampler.
with_first_tape <- function(model) {
  if (!takes_tape(model) || !can_tape()) return(model)
  count <- tape_tuning$first_points
  points <- to_variables(model, matrix(sin(seq_len(count * model$dim)^2) / 2, count))
  heights <- keeping_seed(quietly(cpp_evaluate(model_target(model), t(points), FALSE)$log_density))
  if (sum(is.finite(heights)) < 2) return(model)
  with_tape(model, points[is.finite(heights), , drop = FALSE])
}

# `who` will use them.
inform_of_differences <- function(model, who) {
  failure <- model$tape_failure %||% ""
  lacks_rtmb <- !isFALSE(getOption("vrmcmc.tape")) && failure == "" && takes_tape(model)
  inform("no_gradient", "The model has no `gradient`%s, so %s uses central differences: %s more
          evaluations for each gradient.%s",
         if (failure == "") "" else paste(", and", one_line(failure)), who, counted(2 * model$dim),
         if (lacks_rtmb && model$dim >= tape_tuning$slow_dim) {
           " With the RTMB package installed, it would get one automatically."
         } else {
           ""
         })
}

# `points` are some of the draws.
inform_of_tape_misses <- function(model, points) {
  misses <- !tape_holds(model, points)
  if (any(misses)) {
    inform("no_gradient", "RTMB's tape disagrees with `log_density` at %d of %d draws looked at, as
            one does beyond a branch. There the gradient is from central differences, at %s more
            evaluations.", sum(misses), length(misses), counted(2 * model$dim))
  }
}

# For a sampler, from where its chains start, a column each. These may all be one point, so some
# others lie beside them.
with_tape_near <- function(model, starts) {
  if (!takes_tape(model)) return(model)
  nudged <- starts * (1 + 1e-3 * sin(seq_along(starts)^2)) + 1e-5 * cos(seq_along(starts)^2)
  with_tape(model, to_variables(model, t(cbind(starts, nudged))))
}
