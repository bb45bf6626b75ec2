#!/bin/bash
# Usage: run.sh BUILD SECONDS [NAME...]
#
# Fuzzes the named targets, or all, for SECONDS each and FUZZ_JOBS at a time (one for each core). BUILD is a tree made
# with clang and -DCKPT_SANITIZE=fuzzer. BUILD/fuzz/NAME/ keeps the corpus, the last log and any crashes.
# Exits 1 on a finding. To see one again: CKPT_FUZZ_TARGET=NAME BUILD/tests/bin/ckpt_fuzzer CRASH_FILE
set -euo pipefail

refuse() {
    echo "$1" >&2
    exit 2
}

[[ $# -ge 2 && $2 =~ ^[1-9][0-9]*$ ]] || refuse "usage: $0 BUILD SECONDS [NAME...]"
build=$1
seconds=$2
shift 2
fuzzer=$build/tests/bin/ckpt_fuzzer
[[ -x $fuzzer ]] || refuse "$fuzzer is missing; build the target ckpt_fuzzer with clang and -DCKPT_SANITIZE=fuzzer"
at_once=${FUZZ_JOBS:-$(nproc)}
[[ $at_once =~ ^[1-9][0-9]*$ ]] || refuse "FUZZ_JOBS is a number above 0"

all=(messages fragments manifests tokens schemes options)
[[ $# -gt 0 ]] || set -- "${all[@]}"
for name; do
    [[ $name =~ ^[a-z]+$ && " ${all[*]} " == *" $name "* ]] || refuse "$name is no target; they are: ${all[*]}"
done

fuzz() {
    local name=$1 folder=$build/fuzz/$1 status=0 runs coverage crash
    mkdir -p "$folder/corpus" "$folder/crashes" "$folder/scratch"
    # -close_fd_mask drops the product's warnings, but not the reports of libFuzzer and the sanitizers.
    CKPT_FUZZ_TARGET=$name TMPDIR=$folder/scratch UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1} \
        "$fuzzer" -max_total_time="$seconds" -max_len=8192 -timeout=20 -malloc_limit_mb=256 -close_fd_mask=2 \
        -print_final_stats=1 -artifact_prefix="$folder/crashes/" "$folder/corpus" >"$folder/log" 2>&1 || status=$?
    rm -rf "$folder/scratch"
    runs=$(sed -n 's/^stat::number_of_executed_units: *//p' "$folder/log" | tail -n 1)
    coverage=$(sed -n 's/^#.* cov: \([0-9]*\).*/\1/p' "$folder/log" | tail -n 1)
    crash=$(sed -n 's/.*Test unit written to //p' "$folder/log" | tail -n 1)
    local verdict=clean
    [[ $status -eq 0 ]] || verdict="FAILED: ${crash:-status $status}; see $folder/log"
    printf '%-10s %10s runs %6s edges  %s\n' "$name" "${runs:-0}" "${coverage:-0}" "$verdict"
    [[ $status -eq 0 ]]
}

export build seconds fuzzer
export -f fuzz
# Under xargs rather than in the background, where they would ignore Ctrl-C.
# shellcheck disable=SC2016
printf '%s\n' "$@" | xargs -n 1 -P "$at_once" bash -c 'fuzz "$1"' fuzz || exit 1
