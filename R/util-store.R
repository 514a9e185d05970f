# A store keeps what is dear to make.
new_store <- function(made = list()) list2env(as.list(made), parent = emptyenv())

# Evaluates `code` the first time that `name` is asked of the store.
made_once <- function(store, name, code) {
  if (!exists(name, store, inherits = FALSE)) assign(name, code, store)
  store[[name]]
}

# Those of `names` that have been made, as a list.
stored <- function(store, names) mget(intersect(names, names(store)), store)
