#!/usr/bin/env bash
# Usage: data_test.sh BUILD VERSION CASE
# Opens what that released version stored, with this build.
here=$(dirname "$(readlink -f "$0")")
# shellcheck source=tests/cluster/install/checks.bash
source "$here/../cluster/install/checks.bash"
released=$here/$2
# shellcheck source=tests/compatibility/v1/content.bash
source "$released/content.bash"

export PATH=$1/bin:$PATH
enter_scratch
make_originals
export CKPT_CONFIG=$scratch/lab/client.toml
trap 'ckpt cluster down "$scratch/lab"; rm -rf --one-file-system "$scratch"' EXIT

# New keys and ports around the old data. start_with DAEMON...
start_with() {
    ckpt cluster up lab --nodes 6
    ckpt cluster down lab
    rm -r lab/*/data
    for daemon; do cp -r "$released/data/$daemon" "lab/$daemon/data"; done
    ckpt cluster up lab
}

describe() { (cd "$1" && find . -mindepth 1 -printf '%P %y %m %T@ %l\n' | LC_ALL=C sort); }

# check_trees SCHEME...
check_trees() {
    for scheme; do
        ckpt get "tree-$scheme" --to "got-$scheme"
        diff -r --no-dereference tree "got-$scheme/tree"
        expect_equal "$(describe "got-$scheme/tree" | cat -v)" "$(describe tree | cat -v)"
    done
}

check_the_rest() {
    ckpt get sealed --key-file key --to got-sealed
    cmp first/large got-sealed/large
    ckpt get incremental --version 1 --to got-first
    cmp first/large got-first/large
    ckpt get incremental --to got-second
    cmp second/large got-second/large
    bspcc -std=c99 -Wall -Werror "$released/program.c" -o program
    expect_equal "$(bsprun -n 2 ./program)" "from step 1"
    expect_equal "$(bsprun -n 2 ./program)" "from step 2"
}

case $3 in
whole)
    start_with manager node-{0..5}
    for job in "${schemes[@]/#/tree-}" sealed incremental program; do ckpt verify "$job"; done
    check_trees "${schemes[@]}"
    check_the_rest
    expect_equal "$(ckpt logs ended 2>/dev/null)" hello
    ckpt members | grep joined
    ckpt events | grep "job 'ended' finished"
    ckpt rm program
    ckpt import program "$released/data/exported"
    expect_equal "$(bsprun -n 2 ./program)" "from step 1"
    ;;
degraded)
    start_with manager node-{1..4}
    check_trees replica:3 ida:3+2 rdp:4 bcode:5 paired:4
    check_the_rest
    ;;
nodes)
    start_with node-{0..5}
    ckpt recover-catalog
    check_trees "${schemes[@]}"
    check_the_rest
    ;;
*) fail "there is no case $3" ;;
esac
