# Builds the vignettes into doc/, on a fresh build. Run it from the top of the checkout.

source("inst/scripts/dependencies.R")
install_dependencies("docs")
install_vrmcmc(".", temporary_library())

for (file in list.files("vignettes", "\\.Rmd$", full.names = TRUE)) {
  seconds <- system.time(rmarkdown::render(file, output_dir = "doc", envir = new.env(),
                                           quiet = TRUE))
  cat(sprintf("%-36s %5.1f s\n", file, seconds[["elapsed"]]))
}
