#!/usr/bin/env bash
# Usage: space_test.sh BUILD CASE
# What jobs leave with the manager is bounded, and goes when they are removed.
# shellcheck source=tests/cluster/manager/lab.bash
source "$(dirname "$(readlink -f "$0")")/lab.bash"

needs_sqlite
enter_lab
start_lab

log_bytes() { find "$data/logs" -type f -printf '%s\n' | awk '{ sum += $1 } END { print sum + 0 }'; }

logs_take_at_most() { (($(log_bytes) <= $1)); }

# The table `jobs` keeps a row for each name that a user gave, so that no version number is used twice.
row_counts() {
    local table
    for table in runs saves checkpoints parts segments segment_uses fragments inputs logs log_files chunks_received \
        "jobs WHERE kind != 0"; do
        echo "SELECT '$table', count(*) FROM $table UNION ALL"
    done
    echo "SELECT 'bytes', total(stored_bytes) FROM member_usage"
}

has_rows() { [[ $(query "$(row_counts)") == "$1" ]]; }

case $2 in
logs)
    stop_manager
    sed -i 's/^\[manager\]$/&\nlog_space = "1MiB"/' lab/manager/config.toml
    start_lab

    # Each job prints over twice the space. One that is attached loses no line.
    lines=400000
    ckpt run --job attached -- seq $lines >shown
    seq $lines | cmp - shown
    eventually logs_take_at_most $((1 << 20))
    ckpt logs attached >kept 2>warnings
    expect_in "$(<warnings)" "dropped"
    expect_equal "$(tail -n 1 kept)" $lines
    tail -c "$(stat -c %s kept)" shown | cmp - kept

    for job in one two three; do ckpt run --detach --job $job -- seq $lines; done
    for job in one two three; do eventually is_in_state $job finished; done
    eventually logs_take_at_most $((1 << 20))

    for job in attached one two three; do ckpt rm $job; done
    expect_equal "$(ls -A "$data/logs")" ""
    expect_equal "$(ckpt run --job later -- echo "there is room")" "there is room"
    ;;
sweep)
    put_text bystander "stays"
    files=$(stored_files)
    rows=$(query "$(row_counts)")

    seq 5 >tasks
    echo "task" >label
    # shellcheck disable=SC2016 # for the tasks' shell
    ckpt run --job scan --sweep tasks --input label --output result -- sh -c 'echo "$(cat label) $0" | tee result'
    ckpt get scan --to outputs
    for task in {1..5}; do expect_equal "$(<"outputs/scan.$task/result")" "task $task"; done
    if stores_just "$files" || has_rows "$rows"; then fail "the sweep has stored nothing"; fi

    ckpt rm scan
    (eventually has_rows "$rows") || expect_equal "$(query "$(row_counts)")" "$rows"
    eventually stores_just "$files"
    expect_equal "$(ls -A "$data/logs")" ""
    refused scan ckpt get scan --to outputs
    expect_text bystander "stays"
    ;;
limit)
    expect_equal "$(ulimit -f 6000 && env -u CKPT_CONFIG ckpt run -- echo hello)" hello
    ;;
*) fail "there is no case $2" ;;
esac
