# The gains that the sources publish are checked in inst/bench/replicates.

test_that("the defaults give the banknote means", {
  set.seed(5)
  models <- list(logistic = model_logistic, probit = model_probit)
  for (link in names(models)) for (verb in list(vr_ula, vr_mala)) {
    model <- models[[link]](banknote_formula, banknotes(), prior_sd = 10)
    table <- summary(expect_silent(verb(model)))
    expect_lt(max(abs(table$estimate - banknote_means[[link]]) - 4 * table$mcse), 1e-6)
    expect_lt(max(table$mcse), 2e-4)
  }
})
