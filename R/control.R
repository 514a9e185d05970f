# A control is a label and a list of stages; see control-stage.R.
new_control <- function(class, label, stages) {
  structure(list(label = label, stages = stages), class = c(class, "vr_control"))
}

# A control of one stage. For "cv_name", that stage has the class "stage_name".
one_stage_control <- function(class, label, needs, ...) {
  new_control(class, label, list(new_stage(sub("^cv_", "stage_", class), label, needs, ...)))
}

check_control <- function(control, name = "control") {
  insist(inherits(control, "vr_control") && is.list(control$stages), control, name,
         "a control, such as cv_auto()")
}

#' @export
print.vr_control <- function(x, ...) {
  cat(sprintf("<vr_control> %s\n", x$label))
  invisible(x)
}

control_needs <- function(control) stage_property(control, "needs")

check_served <- function(control, chain) {
  lacking <- setdiff(control_needs(control), chain$offers)
  if (length(lacking) == 0) return(control)
  fail("unsupported_control", "%s needs %s. These draws can take %s.", control$label,
       known_offers[[lacking[1]]]$words, paste0(controls_served(chain), "()", collapse = ", "))
}

# Asks every constructor, so that no list of controls has to be kept.
controls_served <- function(chain) {
  package <- topenv(environment())
  names <- setdiff(sort(grep("^cv_", getNamespaceExports(package), value = TRUE)), "cv_stack")
  Filter(function(name) offers(chain, control_needs(get(name, package)())), names)
}

# Refuses a polynomial that no number of draws would allow, before any work is done.
check_affordable <- function(control, dim) {
  for (stage in control$stages) {
    check_column_limit(count_monomials(dim, stage$least_degree), stage$label,
                       "Lower the degree, pick `coordinates` in cv_zv(), or use cv_auto().")
  }
}
