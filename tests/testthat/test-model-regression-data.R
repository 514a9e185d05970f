test_that("terms that we cannot fit are refused, with the way out", {
  for (formula in list(
    case ~ induced + (1 | stratum), case ~ (induced || stratum), case ~ induced | stratum,
    case ~ s(age), case ~ induced * mgcv::te(age, parity), case ~ induced + strata(stratum),
    case ~ induced + survival::cluster(stratum)
  )) {
    expect_refused(model_logistic(formula, infert), "rstanarm or brms.*as_chain", "vrmcmc_bad_data")
  }
  s <- function(x) (x - mean(x)) / sd(x)
  expect_length(model_logistic(case ~ I(induced | spontaneous) + s(age), infert)$names, 3)
  times <- structure(cbind(infert$age, infert$case), class = "Surv")
  expect_refused(binary_response(times, "t", NULL), "survival time", "vrmcmc_bad_data")
})

test_that("a default prior that outweighs the data says so, and stays", {
  set.seed(1)
  for (size in c(500, 1e5)) for (model in c(model_logistic, model_probit)) {
    rows <- data.frame(year = rep_len(2015:2024, size))
    rows$y <- rbinom(size, 1, plogis(0.3 * (rows$year - 2019.5)))
    expect_message(found <- model(y ~ year, rows), "`year`.*`prior_sd`",
                   class = "vrmcmc_default_prior")
    expect_identical(found, expect_silent(model(y ~ year, rows, prior_sd = 10)))
    expect_silent(model(y ~ I(year - 2020), rows))
  }
  expect_message(model_logistic(case ~ I(spontaneous / 1e4), infert),
                 class = "vrmcmc_default_prior")
  expect_silent(model_logistic(case ~ age + parity + education + spontaneous + induced, infert))
  expect_silent(model_logistic(am ~ wt, mtcars))
})

rows <- data.frame(y = rep(0:1, 20), a = gl(2, 20, labels = c("p", "q")),
                   b = gl(2, 10, 40, labels = c("u", "v")), x = sin(1:40))

test_that("columns that the data cannot tell apart are named", {
  expect_message(model_logistic(y ~ a * b, rows[1:30, ]), "`aq:bv` is zero.*Merge levels",
                 class = "vrmcmc_unidentified")
  expect_message(model_logistic(y ~ a * b, rows[11:40, ]), "`aq:bv` is a linear",
                 class = "vrmcmc_unidentified")
  expect_message(model_logistic(y ~ x + I(2 * x), rows), "`I\\(2", class = "vrmcmc_unidentified")
  expect_refused(model_logistic(y ~ x + a, rows[1:20, ]), "`a` has the one value `p`",
                 "vrmcmc_bad_data")
})

test_that("numbers stored as text are named", {
  rows$dose <- c("0,5", "1,25")[rows$a]
  expect_message(model_logistic(y ~ dose, rows), "`dose`.*1,25.*dec = ",
                 class = "vrmcmc_text_numbers")
  rows$dose <- rep(c("1.5", "2", "3", "n/a"), each = 10)
  expect_message(model_logistic(y ~ dose, rows), "as.numeric", class = "vrmcmc_text_numbers")
  expect_silent(model_logistic(y ~ factor(dose), rows))
  expect_silent(model_logistic(y ~ . - dose, rows))
})

test_that("the user is told what counts as success", {
  expect_refused(model_logistic(y ~ x, transform(rows, y = y + 1)), "I\\(y == 2\\)",
                 "vrmcmc_bad_data")
  rows$said <- c("no", "Yes")[rows$y + 1]
  success <- levels(factor(rows$said))[2]
  expect_message(model <- model_logistic(said ~ x, rows), sprintf("`said`.*\"%s\"\\. For", success),
                 class = "vrmcmc_success_level")
  expect_output(print(model), sprintf("success: said is \"%s\"", success))
  expect_output(print(quiet(vr_mala(model, n = 50))), sprintf("success: said is \"%s\"", success))
  expect_identical(model$response, model_logistic(I(said == success) ~ x, rows)$response)
  expect_output(print(expect_silent(model_logistic(a ~ x, rows))), "success: a is \"q\"")
})

test_that("columns of plain numbers give the design that model.matrix() gives", {
  cars <- transform(mtcars, cyl = as.integer(cyl))
  cars$`gross hp` <- cars$hp
  for (formula in c(am ~ wt + cyl + `gross hp`, am ~ 0 + log(wt) + offset(qsec / 20), am ~ 1,
                    am ~ . - hp - vs, am ~ wt * cyl)) {
    expect_identical(quiet(model_logistic(formula, cars))$design[, , drop = FALSE],
                     model.matrix(formula, cars)[, , drop = FALSE])
  }
})

test_that("a model does not carry the other variables of its formula's environment", {
  made <- local({
    ballast <- runif(1e5)
    power <- 2
    model_logistic(case ~ I(induced^power), infert)
  })
  expect_lt(length(serialize(made, NULL)), 5e4)
})
