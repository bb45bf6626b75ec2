#!/usr/bin/env bash
# Usage: crash_test.sh BUILD CASE
# Stops a starting manager at each step by which it changes its data folder, and checks what the next start finds.
here=$(dirname "$(readlink -f "$0")")
# shellcheck source=tests/cluster/install/checks.bash
source "$here/../cluster/install/checks.bash"

[[ -x /usr/bin/python3 ]] || skip "there is no /usr/bin/python3"
export PATH=$1/bin:$PATH
enter_scratch
export CKPT_CONFIG=$scratch/lab/client.toml
data=lab/manager/data
manager=

clean_up() {
    if [[ $manager ]]; then stop_manager KILL; fi
    for cluster in lab annex; do
        if [[ -d $cluster ]]; then ckpt cluster down $cluster; fi
    done
    rm -rf --one-file-system "$scratch"
}
trap clean_up EXIT

# start_manager SETTING [OPTION...]: returns once it listens or has exited. A setting brings in failing_disk.c.
start_manager() {
    local settings=() deadline=$((SECONDS + 60))
    if [[ $1 ]]; then
        settings=("$1" LD_PRELOAD="$scratch/failing_disk.so" FAILING_DISK_TRACE="$scratch/trace"
            ASAN_OPTIONS="${ASAN_OPTIONS-}:verify_asan_link_order=0")
        : >trace
    fi
    : >manager.log
    env "${settings[@]}" ckpt manager --config lab/manager/config.toml "${@:2}" &>>manager.log &
    manager=$!
    while kill -0 "$manager" 2>/dev/null && ! is_listening; do
        ((SECONDS < deadline)) || fail "the manager neither listens nor exits: $(<manager.log)"
        sleep 0.01
    done
}

is_listening() { [[ $(<manager.log) == *"manager listening"* ]]; }

# stop_manager SIGNAL: sets `status`.
stop_manager() {
    status=0
    {
        kill -s "$1" "$manager" || true
        wait "$manager" || status=$?
    } 2>/dev/null
    manager=
}

use_data() {
    rm -rf $data
    cp -r "$1" $data
}

# From the catalog itself, since `ckpt ls` would first wait three seconds for the nodes.
list_checkpoints() {
    /usr/bin/python3 -IS - <<END
import sqlite3
database = sqlite3.connect("file:$data/catalog.db?mode=ro", uri=True)
for table in "jobs", "checkpoints", "parts", "segments", "segment_uses", "fragments":
    for row in database.execute(f"SELECT * FROM {table}"):
        print(table, *row)
END
}

# Starts the manager as usual, and writes all that it knows to the file `found`.
look() {
    start_manager "" "$@"
    is_listening || fail "the manager does not start: $(<manager.log)"
    {
        ckpt --json jobs
        ckpt logs ended 2>&1
        ckpt --json members
        ckpt --json peer ls | grep -Ev '"(state|reason)":'
        list_checkpoints
    } >found
    stop_manager KILL
}

expect_found() {
    for text; do grep -qF -- "$text" found || fail "the manager does not know of $text: $(<found)"; done
}

# Makes `released`: version 1's data folder. That has no peer, so it gets the record of one whose manager is running.
make_released() {
    ckpt cluster up annex --nodes 1
    ckpt peer add "$(ckpt --config annex/client.toml peer invite --name lab --quota 3MiB | grep -o 'ckpt-peer-1:\w*')" \
        --name annex --quota 5MiB
    ckpt cluster down lab
    cp -r "$here/v1/data/manager" released
    /usr/bin/python3 -IS - <<END
import sqlite3
database = sqlite3.connect("released/federation.db")
database.execute("ATTACH '$data/catalog.db' AS peered")
database.execute("INSERT INTO main.peers SELECT key, record FROM peered.peers")
database.commit()
database.close()
END
}

# choose_steps FOLDER [OPTION...]: lists the steps of an undisturbed start in the file `steps`. Of a run of writes to
# one file, it keeps the first, the last and every sixteenth. The list ends where the manager opens its events, for the
# work is done by then, and what follows differs from one start to the next.
choose_steps() {
    use_data "$1"
    start_manager FAILING_DISK_TRACE=trace "${@:2}"
    is_listening || fail "the manager does not start: $(<manager.log)"
    stop_manager KILL
    awk '$3 == "events.db-shm" && $2 == "ftruncate" { print; exit }
         { run = ($2 == "pwrite" && $2 $3 == previous) ? run + 1 : 0; previous = $2 $3 }
         run == 0 && held { print held }
         { held = $0 }
         run % 16 == 0 { print; held = "" }' trace >steps
}

# expect_steps COUNT PATTERN...: the library has seen the manager's work, and not only a part of it.
expect_steps() {
    (($(wc -l <steps) >= $1)) || fail "there are too few steps: $(<steps)"
    for pattern in "${@:2}"; do grep -Eq " $pattern\$" steps || fail "no step is '$pattern': $(<steps)"; done
}

# crash_at STEP [OPTION...]
crash_at() {
    start_manager FAILING_DISK_CRASH_AT="$1" "${@:2}"
    stop_manager KILL
    expect_equal $status 99
}

# A manager on a full disk may go on or give up, but it says why and does not crash.
fill_disk_at() {
    start_manager FAILING_DISK_FULL_AT="$1"
    grep -q "^$1 " trace || fail "the manager never came to that step"
    if is_listening; then
        stop_manager KILL
        expect_equal $status 137
    else
        stop_manager 0
        ((status > 0 && status < 99)) || fail "the manager exited with $status: $(<manager.log)"
        grep -Eqi 'disk|no space' manager.log || fail "the manager does not blame the disk: $(<manager.log)"
    fi
}

# check_upgrade FAULT: after that fault at each of the steps, the next start completes the upgrade.
check_upgrade() {
    use_data released
    look
    expect_found '"job": "ended"' hello '"name": "joined"' '"annex"' 'jobs sealed'
    mv found wanted
    while read -ru 3 step call; do
        echo "step $step: $call"
        use_data released
        "$1" "$step"
        look
        diff wanted found
        [[ ! -e $data/jobs.db && ! -e $data/federation.db ]] || fail "the old databases are still there"
    done 3<steps
}

check_restore() {
    # The folder is that of a manager that was killed, so a part of its state is in SQLite's logs.
    use_data released
    look
    expect_found hello '"annex"' 'jobs sealed'
    mv found old
    cp -r $data occupied
    use_data occupied
    look --restore backup
    expect_found goodbye '"name": "invited"' 'jobs backed-up'
    if grep -E 'hello|annex|sealed' found; then fail "the restore kept some of the old state"; fi
    mv found new

    choose_steps occupied --restore backup
    expect_steps 40 'rename restore-draft' 'rename catalog.db-wal' 'rename logs' 'unlink restore-ready'
    local outcomes=
    while read -ru 3 step call; do
        echo "step $step: $call"
        use_data occupied
        crash_at "$step" --restore backup
        look
        # The trace's last line is the step that was not taken.
        if [[ $(sed '$d' trace) == *"rename restore-draft"* ]]; then
            diff new found
            cmp occupied/catalog.db-wal $data/replaced-*/catalog.db-wal
            outcomes+=n
        else
            diff old found
            outcomes+=o
        fi
    done 3<steps
    [[ $outcomes =~ ^o{10,}n{10,}$ ]] || fail "too few crashes came before or after the switch: $outcomes"
}

cc -shared -fPIC "$here/failing_disk.c" -o failing_disk.so -ldl
ckpt cluster up lab --nodes 1
case $2 in
crash)
    make_released
    choose_steps released
    expect_steps 40 'pwrite catalog.db-wal' 'pwrite [0-9]+' 'f(data)?sync catalog.db-wal' 'unlink jobs.db' \
        'unlink federation.db'
    check_upgrade crash_at
    ;;
full)
    make_released
    choose_steps released
    sed -Ei '/ (pwrite|fsync|fdatasync) /!d' steps
    expect_steps 25 'pwrite catalog.db-wal' 'pwrite [0-9]+' 'f(data)?sync catalog.db-wal'
    check_upgrade fill_disk_at
    ;;
restore)
    echo content >file
    ckpt put backed-up file
    ckpt run --job ended -- /bin/echo goodbye </dev/null
    ckpt invite --role user --name invited
    ckpt backup backup
    make_released
    check_restore
    ;;
*) fail "there is no case $2" ;;
esac
echo "$(wc -l <steps) steps passed"
