test_that("without RTMB, differences are used, and it is named where they are slow", {
  withr::local_options(vrmcmc.tape = FALSE)
  model <- expect_silent(model_custom(function(x) -sum(x^2), dim = 12))
  expect_message(sample_mala(model, 10), "24 more evaluations", class = "vrmcmc_no_gradient")
  withr::local_options(vrmcmc.tape = NULL)
  expect_message(inform_of_differences(model, "ULA"), "RTMB package installed")
})

skip_if_not_installed("RTMB")
skip_if_not_installed("survival")
withr::local_options(vrmcmc.tape = NULL)

test_that("users' densities get the gradient of their differences, from a tape where one holds", {
  set.seed(1)
  densities <- users_densities()
  attached <- search()
  for (name in names(densities)) {
    model <- suppressMessages(do.call(model_custom, densities[[name]]$arguments))
    points <- matrix(rnorm(8 * model$dim), model$dim)
    plain <- replace(model, c("tape_at", "no_gradient"), list(NULL, TRUE))
    expect_equal(cpp_evaluate(working_target(model), points, TRUE),
                 cpp_evaluate(working_target(plain), points, TRUE), tolerance = 1e-5, label = name)
    expect_identical(all(tape_holds(model, to_variables(model, t(points)))),
                     densities[[name]]$everywhere, label = name)
  }
  expect_identical(search(), attached)
  expect_message(sample_mala(model, 10), "could not tape it.*ptukey.*4 more evaluations",
                 class = "vrmcmc_no_gradient")
})

test_that("a tape is announced once, takes one evaluation a step, and touches nothing else", {
  set.seed(2)
  calls <- 0
  seen <- new.env()
  log_density <- function(x, rate) {
    calls <<- calls + 1
    seen$last <- x
    sum(dgamma(x, 3, rate, log = TRUE))
  }
  before <- list(.Random.seed, RTMB::TapeConfig())
  said <- evaluate_promise(model <- model_custom(log_density, dim = 5, lower = 0, rate = 2))
  expect_match(said$messages, "RTMB takes one", all = TRUE)
  expect_length(said$messages, 1)
  expect_identical(list(.Random.seed, RTMB::TapeConfig()), before)
  chain <- expect_silent(sample_mala(model, 500, burn_in = 300))
  expect_lt(calls, 2 * 4 * 800)
  expect_type(seen$last, "double")
  expect_equal(unname(coef(quiet(vr_estimate(chain)))), rep(1.5, 5), tolerance = 0.01)
})

test_that("a frozen branch, and data that changed, still give the right answer, and say why", {
  set.seed(3)
  # The branch lies beyond the first points.
  bent <- suppressMessages(model_custom(function(x) if (x > 1) 0.5 - x else -x^2 / 2, dim = 1))
  expect_message(fit <- vr_mala(bent, n = 2000), "tape disagrees", class = "vrmcmc_no_gradient")
  mass <- sqrt(2 * pi) * pnorm(1) + exp(-0.5)
  expect_lt(abs(coef(fit) - exp(-0.5) / mass), 4 * fit$table$mcse)
  expect_length(capture_messages(vr_mala(bent, n = 500, keep_draws = FALSE)), 1)
  data <- structure(new.env(), class = "shared")
  data$centre <- 0
  moved <- suppressMessages(model_custom(function(x) -(x - data$centre)^2, dim = 1))
  data$centre <- 4
  expect_equal(unname(coef(expect_silent(vr_ula(moved, n = 200)))), 4, tolerance = 1e-6)
})

test_that("a density that is finite only near `init` is taped there", {
  set.seed(4)
  far <- expect_silent(model_custom(function(x) if (x < 50) -Inf else -(x - 100)^2, dim = 1))
  expect_message(chain <- sample_mala(far, 50, init = 99), class = "vrmcmc_taped")
  expect_true(all(tape_holds(chain$model, as.matrix(chain))))
})

test_that("a saved model tapes itself again, with the same draws, and works without RTMB", {
  skip_if_not_installed("callr")
  model <- suppressMessages(do.call(model_custom, users_densities()$regression$arguments))
  run <- function(model, tapes) {
    options(vrmcmc.tape = tapes)
    set.seed(5)
    as.matrix(suppressMessages(vrmcmc::sample_mala(model, 20)))
  }
  environment(run) <- globalenv()
  expect_identical(callr::r(run, list(model, TRUE)), run(model, TRUE))
  expect_equal(run(model, FALSE), run(model, TRUE), tolerance = 1e-4)
})
