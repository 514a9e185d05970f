# Installs vrmcmc with what it needs, and runs a first analysis. Run it from the top of the
# checkout.

source("inst/scripts/dependencies.R")
install_dependencies("use")
install_vrmcmc(".")

library(vrmcmc)
set.seed(1)
print(vr_mala(model_glm(case ~ spontaneous + induced, binomial, infert), precision = 0.01))
