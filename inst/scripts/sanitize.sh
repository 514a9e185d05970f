#!/usr/bin/env bash
# Runs the tests on instrumented builds, with GCC on Linux. Run it from the top of the checkout.
#   address  all tests, under AddressSanitizer and UBSan
#   thread   the threaded core, under ThreadSanitizer
#   lanes    the AVX-512 path's eight-lane code on ordinary instructions, for machines without it
# With no argument it runs all three.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
Rscript inst/scripts/dependencies.R test

# run NAME FLAGS RUNTIME FILTER INVERT
run() {
  local library="$work/$1"
  mkdir -p "$library" "$work/$1-source"
  cp -r DESCRIPTION NAMESPACE R src inst "$work/$1-source"
  printf 'CXX17FLAGS = -O2 -g1 -fno-omit-frame-pointer %s\n' "$2" >"$work/Makevars"
  R_MAKEVARS_USER="$work/Makevars" MAKEFLAGS=-j2 R CMD INSTALL --preclean --no-test-load \
    -l "$library" "$work/$1-source" >"$work/log" 2>&1 || { cat "$work/log"; exit 1; }
  # The runtime must load before R does, but not into the shell script that starts R.
  R_LIBS="$library" NOT_CRAN=true R CMD env LD_PRELOAD="$3" "$(R RHOME)/bin/exec/R" --no-echo --vanilla -e "
    testthat::test_dir('tests/testthat', package = 'vrmcmc', load_package = 'installed',
                       filter = '$4', invert = $5, reporter = 'check')"
}

runtime() { echo "$(g++ -print-file-name="$1") $(g++ -print-file-name=libstdc++.so)"; }

for mode in ${@:-address thread lanes}; do
  echo "== $mode"
  case $mode in
    address)
      # R itself never frees some memory. Stan's model is not our code, and takes minutes to compile.
      ASAN_OPTIONS=detect_leaks=0 run address \
        "-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS" \
        "$(runtime libasan.so) $(runtime libubsan.so)" stan TRUE ;;
    thread)
      TSAN_OPTIONS=halt_on_error=1 run thread -fsanitize=thread "$(runtime libtsan.so)" threads FALSE ;;
    lanes)
      run lanes "-DVRMCMC_PORTABLE_EIGHT_LANES -Wno-psabi" "" 'vector-paths|basis|published|mixed' FALSE ;;
    *) echo "Unknown mode: $mode" >&2; exit 2 ;;
  esac
done
