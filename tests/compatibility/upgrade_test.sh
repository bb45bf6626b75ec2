#!/usr/bin/env bash
# Usage: upgrade_test.sh BUILD [RELEASE_BUILD]
# Follows docs/operating/upgrading.md: upgrades a busy cluster of release 0.1.0 to this build, and takes another back.
# The release's build is RELEASE_BUILD, else $CKPT_RELEASE_BUILD, else one that is made in BUILD/release-0.1.0.
here=$(dirname "$(readlink -f "$0")")
# shellcheck source=tests/cluster/install/checks.bash
source "$here/../cluster/install/checks.bash"

release_commit=d9cbf2f
build=$(readlink -f "$1")
release=${2:-${CKPT_RELEASE_BUILD-}}

build_release() {
    local folder=$build/release-0.1.0
    release=$folder/build
    [[ ! -e $folder/built ]] || return 0
    git -C "$checkout" cat-file -e "$release_commit^{commit}" ||
        skip "the history lacks the release's commit $release_commit; fetch it, or set CKPT_RELEASE_BUILD"
    mkdir -p "$folder/source"
    git -C "$checkout" archive $release_commit | tar -x -C "$folder/source"
    cmake -S "$folder/source" -B "$release" -G Ninja -DCMAKE_BUILD_TYPE=Release -DCKPT_BUILD_TESTS=OFF
    cmake --build "$release" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
    touch "$folder/built"
}

[[ $release ]] || build_release
release=$(readlink -f "$release")
old=$release/bin/ckpt
new=$build/bin/ckpt
[[ -x $old ]] || fail "$release is not a build of the release: it has no bin/ckpt"

enter_scratch
export CKPT_CONFIG=$scratch/lab/client.toml

clean_up() {
    local status=$? children
    if ((status != 0)); then tail -n 40 tally.err ./*/manager/log >&2 || true; fi
    mapfile -t children < <(jobs -pr)
    if ((${#children[@]} > 0)); then kill -s KILL "${children[@]}" || true; fi
    for cluster in lab annex trial; do
        if [[ -d $cluster ]]; then "$old" cluster down $cluster; fi
    done
    rm -rf --one-file-system "$scratch"
}
trap clean_up EXIT

# Alice and the peer stay on the release.
alice() { "$old" --config alice/client.toml "$@"; }
annex() { "$old" --config annex/client.toml "$@"; }

# prints PATTERN COMMAND...
prints() { grep -Eq -- "$1" <<<"$("${@:2}")"; }

# refuses TEXT COMMAND...
refuses() {
    if "${@:2}" 2>refusal; then fail "this should have failed: ${*:2}"; fi
    grep -qF -- "$1" refusal || fail "wanted '$1', got '$(<refusal)'"
}

# pick EXPRESSION: evaluates Python on the JSON of standard input, which is `it`, and prints each item on a line.
pick() { /usr/bin/python3 -IS -c "import json, sys; it = json.load(sys.stdin); print(*($1), sep='\n')"; }

# holds FILE COMMAND...: that `ckpt get` gives this file back.
holds() {
    rm -rf got
    "${@:2}" --to got
    cmp "$1" "got/$1"
}

has_ended() { [[ ! -e /proc/$1/exe ]]; }

# stop FOLDER: as systemd stops a daemon.
stop() {
    local pid
    pid=$(<"$1/pid")
    kill "$pid"
    eventually has_ended "$pid"
}

expect_program() { expect_equal "$(readlink "/proc/$(<"$1/pid")/exe")" "$(readlink -f "$2")"; }

start_joined_node() {
    "$1" node --config joined/node.toml &>>joined/log &
    echo $! >joined/pid
}

has_idle_nodes() { prints "^Nodes: $1 idle" "$old" status; }
is_safe() { prints '^Everything is safe' "$old" status; }
token() { "$old" --json invite "$@" | pick '[it["token"]]'; }

make_cluster() {
    "$old" cluster up lab --nodes 4 --slots 2
    "$old" cluster up annex --nodes 3
    "$old" --config alice/client.toml join "$(token --role user --name alice)"
    "$old" --config mallory/client.toml join "$(token --role user --name mallory)"
    "$old" revoke mallory
    unused_token=$(token --role user --name bob)
    "$old" --config joined/node.toml join "$(token --role node --name joined)" --port 0 --slots 2 --dedicated \
        --data "$scratch/joined/data"
    echo 'min_free = "64MiB"' >>joined/node.toml
    start_joined_node "$old"
    printf '[manager.quotas]\nalice = "4MiB"\n' >>lab/manager/config.toml
    kill -s HUP "$(<lab/manager/pid)"
    annex peer add "$("$old" peer invite --name annex --quota 50MiB | grep -o 'ckpt-peer-1:\w*')" \
        --name lab --quota 60MiB
    eventually has_idle_nodes 5
}

# Alice owns what must stay the same. What changes during the upgrade is the admin's.
fill_cluster() {
    seq 1 30000 >first
    seq 2 30000 >second
    seq 3 30000 >secret
    seq 4 30000 >ours
    seq 5 30000 >theirs
    head -c 5M /dev/urandom >too-large
    printf '%s\n' 3 5 8 >tasks
    # shellcheck disable=SC2016 # the script's own arguments
    printf '#!/bin/sh\necho "task $1"\nhead -n "$1" first >result\n' >task
    chmod +x task
    "$old" keygen key

    alice put plain first --scheme ida:3+2
    alice put plain second --scheme ida:3+2
    alice put sealed secret --scheme ida:3+2 --compress --key-file key
    alice run --job scan --sweep tasks --input first --output result -- ./task
    alice run --job talkative -- /bin/sh -c 'seq 400000; echo done >&2' </dev/null >talkative.out
    refuses "status 7" alice run --job failing --retries 0 -- /bin/sh -c 'echo giving up; exit 7' </dev/null
    "$old" run --job doomed --sweep tasks --input first --output result -- ./task
    alice put ours ours --scheme ida:3+2 --remote-every 1
    annex put theirs theirs --remote-every 1
    eventually prints 'ours .*stored' "$old" ls --remote
    eventually prints 'theirs .*stored' annex ls --remote
    eventually prints 'theirs .*held' "$old" ls --remote
}

# Gives the job ten numbers a second, until the file `enough` appears.
feed() {
    for ((number = 1000; ; number += 7)); do
        [[ ! -e enough ]] || break
        echo $number
        sleep 0.1
    done
}

start_tally() {
    "$release/bin/bspcc" "$here/tally.c" -o tally -ldl
    mkfifo input
    feed > >(tee tally.in >input) &
    "$old" run --job tally -n 2 --every 1s --scheme ida:3+2 --key-file key -- ./tally <input >tally.out 2>tally.err &
    attached=$!
    eventually has_saved_after 0
}

newest_tally() { "$old" --json ls tally | pick '[max(c["version"] for c in it)]'; }
has_saved_after() { (($(newest_tally) > $1)); }
has_printed_after() { (($(wc -l <tally.out) > $1)); }

expect_progress() {
    eventually has_saved_after "$(newest_tally)"
    eventually has_printed_after "$(wc -l <tally.out)"
}

# describe CKPT: all that must stay the same.
describe() {
    "$1" --json members | pick '[m for m in it["members"] if m["name"] != "admin"] + it["invitations"]'
    "$1" --json jobs | pick '(j for j in it if j["owner"] == "alice")'
    "$1" --json peer ls
    annex --json peer ls
    for job in plain sealed ours; do
        "$1" --json ls $job |
            pick '([c[k] for k in ("job", "version", "bytes", "scheme", "created", "can_lose")] for c in it)'
    done
    "$1" --json ls --remote
    annex --json ls --remote
    for job in scan scan.2 failing talkative; do
        "$1" --config alice/client.toml logs $job >log.out 2>log.err
        cksum log.out log.err
    done
}

is_as_before() { describe "$1" >after && cmp before after; }

# check_cluster CKPT [CKPT-FOR-RM]: with this client, nothing is lost and everything works.
check_cluster() {
    local user=("$1" --config alice/client.toml) lines task=0
    eventually has_idle_nodes 5
    eventually is_safe
    (eventually is_as_before "$1") || diff before after
    "${user[@]}" logs talkative | cmp - talkative.out
    holds first "${user[@]}" get plain --version 1
    holds second "${user[@]}" get plain
    holds secret "${user[@]}" get sealed --key-file key
    refuses quota "${user[@]}" put too-large too-large
    refuses revoked "$1" --config mallory/client.toml ls

    rm -rf scan.? fresh.? outputs
    "${user[@]}" get scan --to outputs
    "$1" run --job fresh --sweep tasks --input first --output result -- ./task
    while read -r lines; do
        task=$((task + 1))
        head -n "$lines" first | cmp - outputs/scan.$task/result
        cmp outputs/scan.$task/result fresh.$task/result
    done <tasks
    prints 'task 8' "$1" logs fresh
    remove_sweep "${2-$1}" fresh

    date +%N >note
    "$1" put note note
    holds note "$1" get note
}

# remove_sweep CKPT NAME
remove_sweep() {
    prints "$2\.3" "$1" --json jobs
    "$1" rm "$2"
    if prints "$2\." "$1" --json jobs; then fail "the sweep $2 is still listed"; fi
    refuses "$2" "$1" get "$2" --to nowhere
}

check_new_client_with_old_manager() {
    check_cluster "$new" "$old"
    refuses "older release" "$new" rm note
    holds note "$new" get note
    refuses "older release" "$new" backup backup
}

upgrade_manager() {
    stop lab/manager
    cp -a lab/manager/data manager-copy
    "$new" cluster up lab
    expect_program lab/manager "$new"
    expect_program lab/node-0 "$old"
    [[ -e manager-copy/jobs.db && ! -e lab/manager/data/jobs.db ]] || fail "jobs.db was not moved"
}

upgrade_node() {
    stop "$1"
    if [[ $1 == joined ]]; then start_joined_node "$new"; else "$new" cluster up lab; fi
    eventually has_idle_nodes 5
    expect_program "$1" "$new"
}

check_tally() {
    touch enough
    eventually has_ended $attached
    wait $attached
    annex run --job undisturbed -n 2 -- ./tally <tally.in >undisturbed.out
    expect_equal "$(wc -l <undisturbed.out)" "$(wc -l <tally.in)"
    diff undisturbed.out tally.out
    "$old" logs tally | diff undisturbed.out -
    grep -q '^from step [1-9]' tally.err || fail "the job never moved"
    if grep '^from step' tally.err | grep -vF "with $release/lib/"; then fail "a rank had another library"; fi
}

# Where the package has replaced libckpt on some machines only, the ranks of one job have different libraries.
check_mixed_libraries() {
    for rank in 0 1; do
        "$old" run --job mixed-$rank -n 2 --every 10ms --env NEW_LIBRARY="$build/lib" -- /bin/sh -c \
            "[ \$CKPT_RANK != $rank ] || export LD_LIBRARY_PATH=\$NEW_LIBRARY; exec ./tally" \
            <tally.in >mixed.out 2>mixed.err
        diff undisturbed.out mixed.out
        grep -F "with $build/lib/" mixed.err
        grep -F "with $release/lib/" mixed.err
        "$old" verify mixed-$rank
    done
}

# Each cluster reads what the other sent before the upgrade, and sends more.
check_peers() {
    "$old" recall theirs
    holds theirs "$old" get theirs
    annex recall ours
    holds ours annex get ours
    "$old" put ours-later first --remote-every 1
    annex put theirs-later second --remote-every 1
    eventually prints 'ours-later .*stored' "$old" ls --remote
    eventually prints 'theirs-later .*stored' annex ls --remote
    annex recall ours-later
    holds first annex get ours-later
    "$old" recall theirs-later
    holds second "$old" get theirs-later

    # With all its fragments lost, the home recalls its own checkpoint.
    stop joined
    "$old" cluster down lab
    rm -r lab/node-*/data
    "$new" cluster up lab
    holds ours alice get ours
    expect_program annex/manager "$old"
}

check_going_back() {
    export CKPT_CONFIG=$scratch/trial/client.toml
    "$old" cluster up trial --nodes 3
    for job in untouched continued; do "$old" put $job first; done
    "$old" run --job earlier -- /bin/echo hello </dev/null
    "$old" --config dave/client.toml join "$(token --role user --name dave)"
    stop trial/manager
    cp -a trial/manager/data trial-copy
    "$new" cluster up trial
    stop trial/node-0
    "$new" cluster up trial
    eventually has_idle_nodes 3
    for file in ours theirs second; do "$new" put continued $file; done
    "$new" put begun secret
    "$new" run --job later -- /bin/echo hello </dev/null
    "$new" --config carol/client.toml join "$(token --role user --name carol)"
    "$new" revoke dave

    stop trial/manager
    refuses "upgrade gridckpt" timeout 60 "$old" manager --config trial/manager/config.toml
    mv trial/manager/data trial-upgraded
    cp -a trial-copy trial/manager/data
    cp -a trial-upgraded/members.db* trial/manager/data/
    "$old" cluster up trial
    expect_program trial/node-0 "$new"
    eventually prints recover-catalog "$old" status
    refuses recover-catalog "$old" get continued --to nowhere
    "$old" recover-catalog
    holds first "$old" get untouched
    holds second "$old" get continued
    holds secret "$old" get begun
    expect_equal "$("$old" logs earlier)" hello
    refuses later "$old" logs later
    "$old" --config carol/client.toml put carols first
    refuses revoked "$old" --config dave/client.toml ls
}

stage() { echo "=== $*"; }

stage "the release"
make_cluster
fill_cluster
start_tally
describe "$old" >before
grep -q "'name': 'alice'.*'used_bytes': [1-9].*'quota_bytes': 4194304" before || fail "alice has no usage or no quota"
check_cluster "$old"
check_new_client_with_old_manager

stage "the manager"
upgrade_manager
expect_progress
check_cluster "$old"
expect_equal "$(grep -c '^from step' tally.err)" 2 # its ranks have not been started again
remove_sweep "$old" doomed

for node in lab/node-{0..3} joined; do
    stage "$node"
    upgrade_node "$node"
    expect_progress
    check_cluster "$old"
done

stage "the clients"
check_cluster "$new"
check_tally
check_mixed_libraries
"$old" --config bob/client.toml join "$unused_token"
stage "the peer"
check_peers
stage "going back"
check_going_back
