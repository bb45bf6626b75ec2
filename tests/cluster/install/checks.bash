# shellcheck shell=bash
# What the tests of installing share. Each gets the build folder as its first argument.
set -euo pipefail
shopt -s inherit_errexit
trap 'echo "${BASH_SOURCE[0]}:$LINENO: failed: $BASH_COMMAND" >&2' ERR
set -o errtrace

# shellcheck disable=SC2034 # for the tests
checkout=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../../..")

fail() {
    echo "$*" >&2
    exit 1
}

skip() {
    echo "skipped: $*" >&2
    exit 77
}

expect_equal() { [[ $1 == "$2" ]] || fail "wanted '$2', got '$1'"; }

eventually() {
    for _ in {1..600}; do
        if "$@" &>/dev/null; then return; fi
        sleep 0.1
    done
    fail "gave up waiting for: $*"
}

# Moves into a new folder that holds outside/, and puts the developer's own config and state out of reach.
enter_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf --one-file-system "$scratch"' EXIT
    cp -r "$(dirname "${BASH_SOURCE[0]}")/outside" "$scratch/"
    cd "$scratch"
    unset "${!CKPT_@}" LD_LIBRARY_PATH PYTHONPATH DESTDIR CMAKE_BUILD_TYPE CMAKE_EXPORT_COMPILE_COMMANDS CFLAGS
    export XDG_CONFIG_HOME=$scratch/config XDG_STATE_HOME=$scratch/state
    # Open MPI as one process, with no daemon and no network.
    export OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_plm=isolated OMPI_MCA_pml=ob1 OMPI_MCA_btl=self TMPDIR=$scratch
}

# One node, reached through lab/client.toml until the test ends.
start_cluster() {
    trap 'ckpt cluster down "$scratch/lab"; rm -rf --one-file-system "$scratch"' EXIT
    ckpt cluster up lab --nodes 1
}

# survives_under CKPT PROGRAM...: one of outside/'s counters gets through its kill under `ckpt run`.
survives_under() {
    expect_equal "$("$1" run -- "${@:2}")" "resumed at 5, sum 55"
}

# survives_alone PROGRAM...: the same when it is started twice by hand. The library must find `ckpt` with no PATH.
survives_alone() {
    local status=0 alone=(env PATH=/nonexistent XDG_STATE_HOME="$(mktemp -d -p "$scratch")")
    "${alone[@]}" "$@" || status=$?
    expect_equal $status 137
    expect_equal "$("${alone[@]}" "$@")" "resumed at 5, sum 55"
}

# serves_c CMAKE-OPTION...: a C program builds in each of the three ways, with no C++ compiler, and survives.
# shellcheck disable=SC2046 # pkg-config prints several words
serves_c() {
    CXX=/bin/false cmake -S outside -B by-cmake "$@"
    cmake --build by-cmake
    cc outside/counter.c -o by-pkg-config $(pkg-config --cflags --libs ckpt) \
        -Wl,-rpath,"$(pkg-config --variable=libdir ckpt)"
    bspcc outside/counter.c -o by-bspcc
    survives_under "$(<by-cmake/ckpt_program.txt)" by-cmake/counter
    survives_under ckpt ./by-pkg-config
    survives_alone ./by-bspcc
}

# serves_bindings COMPONENT...: after serves_c, the same for these components and for Python.
# shellcheck disable=SC2046
serves_bindings() {
    local component components="$*" rpath
    rpath=-Wl,-rpath,$(pkg-config --variable=libdir ckpt)
    cmake by-cmake -DCOMPONENTS="${components// /;}"
    cmake --build by-cmake
    for component; do
        case $component in
        mpi) mpicc -DWITH_MPI outside/counter.c -o counter_mpi $(pkg-config --cflags --libs ckpt-mpi) "$rpath" ;;
        fortran) "${FC:-gfortran}" outside/counter.f90 -o counter_fortran $(pkg-config --cflags --libs ckpt-fortran) "$rpath" ;;
        esac
        survives_alone "by-cmake/counter_$component"
        survives_alone "./counter_$component"
    done
    if [[ -x /usr/bin/python3 ]]; then survives_alone /usr/bin/python3 outside/counter.py; fi
}
