#!/usr/bin/env bash
# Configures the checkout as `./dev demo` does on a bare machine: with no Python, MPI, Fortran or other program to find.
# Usage: configure_test.sh BUILD_FOLDER
# shellcheck source=tests/cluster/install/checks.bash
source "$(dirname "$0")/checks.bash"
enter_scratch

needed='CMAKE_(GENERATOR|MAKE_PROGRAM|C_COMPILER|CXX_COMPILER|PREFIX_PATH)|PKG_CONFIG_EXECUTABLE|CKPT_CAPNP'
mapfile -t given < <(sed -nE "s/^($needed):/-D&/p" "$1/CMakeCache.txt")
mkdir nothing
cmake -S "$checkout" -B bare "${given[@]}" -DCKPT_FORTRAN=OFF -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON \
    -DCMAKE_FIND_ROOT_PATH="$scratch/nothing" -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=ONLY
grep 'python.*NOTFOUND' -i bare/CMakeCache.txt || fail "Python was not hidden"
