# shellcheck shell=bash
# What the tests of the manager share. Each gets the build folder as its first argument.
# shellcheck source=tests/cluster/install/checks.bash
source "$(dirname "${BASH_SOURCE[0]}")/../install/checks.bash"

build=$(readlink -f "$1")
export PATH=$build/bin:$PATH

# Enters a scratch folder. The cluster in its lab/ is stopped when the test ends.
enter_lab() {
    enter_scratch
    export CKPT_CONFIG=$scratch/lab/client.toml
    data=$scratch/lab/manager/data
    trap leave_lab EXIT
}

leave_lab() {
    local status=$? child
    trap - ERR
    set +e
    if ((status != 0 && status != 77)); then tail -n 40 "$scratch/lab/manager/log" >&2; fi
    # A node that is told to stop would wait for a rank that is held.
    rm -f "$scratch"/hold.*
    ckpt cluster down "$scratch/lab"
    for child in $(jobs -p); do kill "$child" 2>/dev/null; done
    wait
    if mountpoint -q "$data"; then umount --lazy "$data"; fi
    rm -rf --one-file-system "$scratch"
    exit "$status"
}

# Starts the daemons that are not running.
start_lab() { ckpt cluster up lab --nodes 3 --slots 2; }

has_ended() { [[ ! -e /proc/$1 ]] || grep -q '^State:.Z' "/proc/$1/status"; }

stop_manager() {
    local manager
    manager=$(<lab/manager/pid)
    kill "$manager"
    eventually has_ended "$manager"
}

# restore_manager BACKUP: returns once the manager has caught up. Its log begins anew.
restore_manager() {
    : >lab/manager/log
    ckpt manager --config lab/manager/config.toml --restore "$1" &>>lab/manager/log &
    eventually grep "caught up from the nodes" lab/manager/log
}

expect_in() { [[ $1 == *"$2"* ]] || fail "wanted '$2' in: $1"; }

# prints PATTERN COMMAND...: whether the command's output matches, whatever its exit status.
prints() { grep -qE -- "$1" <<<"$("${@:2}" 2>&1 || true)"; }

# refused TEXT COMMAND...: the command ends by itself, fails, and says that. All its words are left in $said.
refused() {
    local status=0
    said=$(timeout 60 "${@:2}" 2>&1) || status=$?
    ((status >= 1 && status <= 5)) || fail "'${*:2}' ended with status $status: $said"
    expect_in "$said" "$1"
}

is_safe() { prints '"safety": "safe"' ckpt status --json; }

# is_in_state JOB STATE
is_in_state() { prints "^$1 +$2 " ckpt jobs; }

# put_text JOB TEXT [OPTION...]
put_text() { ckpt put "$1" - "${@:3}" <<<"$2"; }

# expect_text JOB TEXT [OPTION...]: the job's newest version is what put_text stored.
expect_text() {
    rm -rf got
    ckpt get "$1" --to got "${@:3}"
    expect_equal "$(<got/stdin)" "$2"
}

# join_as NAME: makes a user, whose config is NAME/client.toml.
join_as() {
    ckpt invite --role user --name "$1" --json | sed -n 's/.*"token": "\([^"]*\)".*/\1/p' |
        ckpt join - --config "$1/client.toml"
}

# The fragments and commit records on all nodes.
stored_files() { find lab/node-*/data/{fragments,records} -type f | LC_ALL=C sort; }

# stores_just FILES: whether stored_files gives that list.
stores_just() { [[ $(stored_files) == "$1" ]]; }

needs_sqlite() { python3 -c 'import sqlite3' || skip "there is no python3 with sqlite3"; }

# query SQL: prints the catalog's answer, a line for each row.
query() {
    python3 - "$data/catalog.db" "$1" <<'END'
import contextlib, sqlite3, sys
with contextlib.closing(sqlite3.connect(f"file:{sys.argv[1]}?mode=ro", uri=True, timeout=60)) as catalog:
    for row in catalog.execute(sys.argv[2]):
        print(*row)
END
}
