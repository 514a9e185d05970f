#!/usr/bin/env bash
# Checks the C++: format everywhere; compiler warnings and clang-tidy on the package's source.
# Run it from the top of the checkout.
set -euo pipefail

find src inst \( -name '*.cpp' -o -name '*.h' \) ! -name RcppExports.cpp -print0 |
  xargs -0 clang-format --dry-run --Werror

flags=(-std=c++17 -Isrc -Iinst/include -DEIGEN_DONT_PARALLELIZE)
while read -r folder; do flags+=(-isystem "$folder"); done < <(
  Rscript -e 'writeLines(R.home("include"))' \
    -e 'for (p in c("Rcpp", "RcppEigen")) writeLines(system.file("include", package = p))'
)
sources() { find src -name '*.cpp' ! -name RcppExports.cpp -print0; }

sources | xargs -0 -n1 -P2 g++ "${flags[@]}" -fsyntax-only -Wall -Wextra -Wpedantic -Wshadow \
  -Wfloat-conversion -Wcast-qual -Werror
sources | xargs -0 -P2 -I{} clang-tidy --quiet {} -- "${flags[@]}" 2> >(grep -v 'warnings\? generated' >&2)
echo "C++: no findings"
