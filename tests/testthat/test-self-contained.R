# Runs `code` as a user's script would, and then removes what it defined.
at_top_level <- function(code, env = parent.frame()) {
  before <- ls(globalenv())
  withr::defer(rm(list = setdiff(ls(globalenv()), before), envir = globalenv()), env)
  eval(substitute(code), globalenv())
}

test_that("a global is kept as it was, however it is reached, also in another process", {
  functions <- at_top_level({
    mu1 <- 3
    shift <- function(x) x - mu1
    helpers <- list(inner = list(shift = shift))
    store <- list2env(list(mu = 3, shift = shift))
    offset_formula <- ~mu1
    quoted_code <- quote(mu1)
    which_one <- "shift"
    centre <- function(object) UseMethod("centre")
    centre.default <- function(object) mu1
    list(
      function(x) helpers$inner$shift(x), Vectorize(shift), function(x) store$shift(x),
      function(x) x - store$mu, function(x) do.call("shift", list(x)), function(x) x - get("mu1"),
      function(x) x - get(paste0("mu", 1)), function(x) match.fun(which_one)(x),
      function(x) x - eval(offset_formula[[2]], environment(offset_formula)),
      function(x) x - eval(quoted_code), function(x) x - eval(parse(text = "0 + mu1")),
      function(x) x - model.frame(~mu1)[[1]], function(x, by = mu1) x - by,
      function(x) x - .GlobalEnv$mu1, function(x) x - get("mu1", envir = globalenv()),
      function(x) x - centre(x), function(x) sapply(x, "shift"), function(x) with(list(), x - mu1),
      (function(parts) function(x) parts[[1]](x))(list(Vectorize(shift))),
      function(x) {
        mu1 <- 2 * mu1
        x - mu1 / 2
      },
      function(x) {
        if (x < 0) mu1 <- 0
        x - mu1
      },
      function(x, shift = 0) shift(x), function(x) x - eval(quote(mu1)),
      function(x) do.call(paste0("shi", "ft"), list(x))
    )
  })
  kept <- lapply(functions, function(fun) model_custom(fun, dim = 1)$log_density)
  at_top_level({
    mu1 <- 100
    store$mu <- 100
  })
  at_ten <- function(functions) vapply(functions, function(fun) fun(10), 0)
  expect_identical(at_ten(kept), rep(7, length(kept)))
  expect_identical(in_new_process(at_ten, kept), rep(7, length(kept)))
})

test_that("what the functions write to stays shared, between them and with the user", {
  model <- at_top_level({
    last_point <- 0
    tally <- list2env(list(calls = 0))
    vrmcmc::model_custom(function(x) {
      last_point <<- x
      tally$calls <- tally$calls + 1
      -x^2 / 2
    }, function(x) -last_point, 1)
  })
  expect_equal(drop(log_density_and_score(model, 2)$score), -2)
  expect_identical(globalenv()$tally$calls, 1)
})

test_that("recursive functions and environments end, and unused globals are left behind", {
  fun <- at_top_level({
    large <- numeric(1e6)
    loop <- new.env()
    loop$self <- loop
    loop$down <- function(k) if (k > 0) loop$self$down(k - 1) else 5
    function(x) {
      large <- loop$down(x)
      large + list(large = 1)$large
    }
  })
  kept <- self_contained(fun)
  expect_identical(kept(3), 6)
  expect_lt(length(serialize(kept, NULL)), 1e6)
})

test_that("a name that is looked up brings no other globals that begin like it", {
  functions <- at_top_level({
    customers <- "private"
    count_customers <- function() length(customers)
    bills <- "private"
    mu1 <- 3
    joiner <- "c"
    list(
      function(x) do.call("c", list(x - mu1)), function(x) do.call(joiner, list(x - mu1)),
      function(x) do.call("c", list(x - get(paste0("mu", 1)))),
      function(x) do.call(c, setNames(list(x - mu1), paste0("b", 1))),
      function(x) eval(parse(text = "c(x - mu1)"))
    )
  })
  for (fun in functions) {
    model <- model_custom(fun, dim = 1)
    expect_length(grepRaw("\nprivate\n", serialize(model, NULL, ascii = TRUE), fixed = TRUE), 0)
    expect_equal(in_new_process(function(model) unname(model$log_density(10)), model), 7)
  }
})
