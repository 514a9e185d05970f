# Models, chains, fits and comparisons are plain data, and carry the number of their format.
format_version <- 5L

new_object <- function(class, ...) structure(list(format = format_version, ...), class = class)

# Returns the object in the current format.
check_object <- function(x, name, class, wanted) {
  insist(inherits(x, class) && is.list(x), x, name, wanted)
  if (!is_number(x$format) || !x$format %in% seq_len(format_version)) {
    fail("format", "`%s` has format %s, and this vrmcmc reads formats up to %d. Update the
          package.", name, describe(x$format), format_version)
  }
  if (x$format < format_version) replace(migrate(x), "format", format_version) else x
}

# Gives an object of an earlier `x$format` what the current one has.
migrate <- function(x) UseMethod("migrate")

#' @export
migrate.default <- function(x) x
