# What the draws say against the assumptions that stages make, whatever f is.

# The doubt about one assumption, or NULL.
view_doubt <- function(view, assumption) {
  view$doubts[[assumption]] %||% made_once(view$made, assumption, switch(
    assumption,
    vanishing_edges = doubt_of_density(view),
    settled = doubt_of_settling(view)
  ))
}

# The first doubt about any of some assumptions, or NULL.
first_doubt <- function(view, assumptions) {
  for (assumption in assumptions) {
    doubt <- view_doubt(view, assumption)
    if (!is.null(doubt)) return(doubt)
  }
  NULL
}

# The view, with a doubt that only a fit could raise.
with_doubt <- function(view, doubt) {
  view$doubts[[doubt$against]] <- doubt
  view
}

# A stage's way to say that it would have subtracted terms, but for a doubt about what it `assumes`.
declined <- function(assumes) new_correction("vr_declined", assumes = assumes)

#' @export
apply_correction.vr_declined <- function(correction, view, residuals) {
  corrected(residuals, new_record("", "none", declined = correction$assumes))
}

doubt_of_density <- function(view) {
  chain <- view$chain
  if (leaves_support(chain)) return(support_doubt(chain))
  if (!offers(chain, "score")) return(NULL)
  if (!offers(chain, c("moves", "density"))) return(doubt_of_identity(view))
  if (!is_smooth(chain$model)) doubt_along_moves(chain)
}
