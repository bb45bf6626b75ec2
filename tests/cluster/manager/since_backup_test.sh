#!/usr/bin/env bash
# Usage: since_backup_test.sh BUILD CASE
# What has happened between a backup and its restore, and must be neither lost nor done again.
# shellcheck source=tests/cluster/manager/lab.bash
source "$(dirname "$(readlink -f "$0")")/lab.bash"

enter_lab
start_lab

# A program that notes each of its starts, and waits while hold.NAME exists. held NAME COMMAND
held() {
    touch "hold.$1"
    echo "echo >>'$scratch/starts.$1'; while [ -e '$scratch/hold.$1' ]; do sleep 0.05; done; $2"
}

expect_result() {
    rm -rf got
    ckpt get "$1" --to got
    expect_equal "$(<got/result)" "$2"
}

case $2 in
ends)
    echo 42 >input
    join_as mallory
    ckpt run --job again --output result -- sh -c "echo old >result"
    ckpt run --detach --job solver --input input --output result -- sh -c "$(held solver "cp input result")"
    ckpt run --detach --job dropped --input input -- sh -c "$(held dropped true)"
    ckpt run --detach --job hers --config mallory/client.toml -- sh -c "$(held hers true)"
    for job in solver dropped hers; do eventually test -e starts.$job; done
    ckpt backup backup

    rm hold.solver
    eventually is_in_state solver finished
    ckpt cancel dropped
    ckpt revoke mallory
    ckpt run --job again --output result -- sh -c "echo new >result"
    # Once the shipments and the old result are gone, each node has a fragment and a record of the two results.
    has_only_the_results() { (($(stored_files | wc -l) == 3 * 2 * 2)); }
    eventually has_only_the_results
    stop_manager
    restore_manager backup

    is_in_state solver finished
    is_in_state dropped stopped
    eventually is_in_state hers cancelled
    expect_result solver 42
    expect_result again new
    for job in solver dropped hers; do expect_equal "$(wc -l <starts.$job)" 1; done
    eventually is_safe
    ;;
absent)
    ckpt drain node-2
    put_text notes old --scheme replica:2
    ckpt backup backup
    ckpt drain --undo node-2
    eventually prints "node-2 +idle" ckpt status
    for node in node-0 node-1; do ckpt pause --config lab/$node/config.toml; done
    eventually prints "node-0 +busy" ckpt status
    eventually prints "node-1 +busy" ckpt status
    put_text notes new --scheme replica:1
    stop_manager
    node=$(<lab/node-2/pid)
    kill "$node"
    eventually has_ended "$node"
    restore_manager backup

    expect_in "$(ckpt get notes --to early 2>&1)" "newer checkpoints may be on node-2"
    eventually prints "^AT RISK: the manager was restored" ckpt status
    start_lab
    eventually prints "^notes +2 " ckpt ls notes
    expect_text notes new
    if prints "restored from a backup" ckpt status; then fail "the status still waits for a node"; fi
    ;;
writer)
    ckpt backup backup
    touch hold.after-2
    CKPT_JOB=alone "$build/tests/bin/stepper" 4 &
    program=$!
    eventually test -e at.after-2.0
    stop_manager
    restore_manager backup
    rm hold.after-2
    wait "$program"
    prints "^alone +4 " ckpt ls alone
    ;;
*) fail "there is no case $2" ;;
esac
