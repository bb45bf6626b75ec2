#!/usr/bin/env bash
# Usage: full_disk_test.sh BUILD CASE
# The manager's data folder is a small file system, which something else fills.
# shellcheck source=tests/cluster/manager/lab.bash
source "$(dirname "$(readlink -f "$0")")/lab.bash"

# The mount is made in a namespace of the test's own, so it goes with the last process however the test ends.
if [[ ${3-} != unshared ]]; then
    unshare=(unshare --mount --propagation private)
    if ((EUID != 0)); then unshare+=(--map-root-user); fi
    "${unshare[@]}" mount -t tmpfs trial "${TMPDIR:-/tmp}" || skip "mounting is not allowed here"
    exec "${unshare[@]}" "$0" "$1" "$2" unshared
fi

enter_lab
start_lab
stop_manager
mv "$data" first-data
mkdir "$data"
mount -t tmpfs -o size=32m,mode=700 manager "$data"
cp -a first-data/. "$data"
start_lab

# Takes all the room that there is, including any that the manager has just given up.
fill() { cat /dev/zero >>"$data/filler" 2>/dev/null || true; }

fills_until_saves_are_refused() {
    fill
    prints "disk is full" put_text probe text
}

# keep_saving JOB: saves until the file "enough" exists, and notes each number and exit status in JOB.ends.
keep_saving() {
    local number=0 status
    until [[ -e enough ]]; do
        number=$((number + 1)) status=0
        timeout 90 ckpt put "$1" - <<<"$number" &>>"$1.said" || status=$?
        echo "$number $status" >>"$1.ends"
    done
}

# last_save_ended JOB PATTERN: whether the exit status of its latest save matches.
last_save_ended() { prints " $2\$" tail -n 1 "$1.ends"; }

fills_until_refused() {
    fill
    last_save_ended "$1" '[14]'
}

case $2 in
saves)
    put_text before "stored in good times"
    savers=()
    for job in left right; do
        keep_saving $job &
        savers+=($!)
        eventually last_save_ended $job 0
    done

    for job in left right; do eventually fills_until_refused $job; done
    eventually fills_until_saves_are_refused
    eventually prints "^AT RISK" ckpt status
    eventually prints "disk is full, at $data" ckpt status
    refused "disk is full, at $data" ckpt doctor
    expect_text before "stored in good times"

    rm "$data/filler"
    for job in left right; do eventually last_save_ended $job 0; done
    touch enough
    for saver in "${savers[@]}"; do wait "$saver"; done
    for job in left right; do
        if grep -v ' [014]$' $job.ends; then fail "a save of '$job' hung or crashed"; fi
        expect_in "$(<$job.said)" "disk is full"
        expect_text $job "$(awk '$2 == 0 { stored = $1 } END { print stored }' $job.ends)"
    done

    eventually put_text probe text
    eventually is_safe
    eventually prints "manager.recovered" ckpt events --kind manager
    expect_in "$(ckpt events --kind manager.fault)" "disk is full"
    if prints "FAULT" ckpt doctor; then fail "doctor still finds a fault"; fi
    ;;
removal)
    put_text kept "stays"
    kept_files=$(stored_files)
    put_text old "goes"
    ckpt run --detach --job endless -- sh -c "echo \$\$ >'$scratch/rank'; echo begun; exec sleep 600"
    eventually prints "^begun" ckpt logs endless

    eventually fills_until_saves_are_refused
    fill
    ckpt cancel endless
    is_in_state endless cancelled
    eventually has_ended "$(<rank)"
    for job in endless old; do
        fill
        ckpt rm $job
    done
    ckpt rm probe || expect_equal $? 3 # it exists if a save got through before the disk was full
    eventually stores_just "$kept_files"
    expect_text kept "stays"

    # The removals were written down, and not just done in memory.
    rm "$data/filler"
    stop_manager
    start_lab
    refused "endless" ckpt logs endless
    refused "old" ckpt get old --to got
    expect_text kept "stays"
    ;;
outputs)
    touch hold.task
    ckpt run --detach --job task --output result -- sh -c \
        "echo >>'$scratch/starts'; while [ -e '$scratch/hold.task' ]; do sleep 0.05; done; echo 42 >result; : >'$scratch/done'"
    eventually test -e starts
    eventually fills_until_saves_are_refused
    rm hold.task
    eventually test -e "done"
    eventually prints "waits? for the manager's disk" ckpt jobs
    eventually fills_until_saves_are_refused
    rm "$data/filler"
    eventually is_in_state task finished
    expect_equal "$(wc -l <starts)" 1
    ckpt get task --to got
    expect_equal "$(<got/result)" 42
    ;;
start)
    put_text kept "stays"
    eventually fills_until_saves_are_refused
    stop_manager
    fill
    start_lab
    expect_text kept "stays"
    eventually prints "^AT RISK" ckpt status
    rm "$data/filler"
    eventually put_text kept "goes on"
    ;;
*) fail "there is no case $2" ;;
esac
