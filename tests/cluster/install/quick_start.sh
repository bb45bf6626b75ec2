#!/usr/bin/env bash
# Types the commands of the installed quick start on five machines: a manager, three nodes, and a user who is not root.
# Each has a network, a name, /etc/ckpt, /var/lib and /run of its own. debian_test.sh runs this, in its overlay.
# Usage: quick_start.sh COUNTER_SOURCE
# shellcheck source=tests/cluster/install/checks.bash
source "$(dirname "$0")/checks.bash"

declare -A holders

# on MACHINE COMMAND...
on() { nsenter --target "${holders[$1]}" --mount --net --uts --root --wd "${@:2}"; }

# add_machine NAME NUMBER
add_machine() {
    unshare --mount --net --uts sh -ec "hostname $1; ip link set lo up
        for folder in /etc/ckpt /var/lib /run /dev/shm; do mount -t tmpfs -o mode=755 none \$folder; done
        chmod 1777 /dev/shm; touch /tmp/$1.up; exec sleep 600" &
    holders[$1]=$!
    eventually test -e "/tmp/$1.up"
    ip link add "$1" type veth peer name eth0 netns $!
    ip link set "$1" master lab up
    on "$1" sh -ec "ip address add 192.0.2.$2/24 dev eth0; ip link set eth0 up"
}

# block PATTERN: the commands of the page's block that matches. The page gives the form for machines with no systemd.
block() {
    awk -v RS='```\n' -v pattern="$1" 'NR % 2 == 0 && $0 ~ pattern' /usr/share/doc/gridckpt/docs/guide/quick-start.md |
        sed -E 's/^sudo //; s/^systemctl enable --now ckpt-(.*)/ckpt \1 >\/run\/log 2>\&1 \&/' | grep .
}

# follow MACHINE PATTERN TOKEN [PREFIX...]: types a block of at most two commands.
follow() {
    local commands
    commands=$(block "$2")
    (($(wc -l <<<"$commands") <= 2)) || fail "more than two commands: $commands"
    on "$1" "${@:4}" bash -ec "cd; ${commands//TOKEN/$3}"
}

all_are_idle() { (($(on manager ckpt status --json | grep -c '"state": *"idle"') == 3)); }

trap 'for name in "${!holders[@]}"; do on "$name" tail /run/log || true; done' EXIT
cd /
useradd --create-home --key HOME_MODE=0700 alice
as_alice=(setpriv --reuid alice --regid alice --init-groups env HOME=/home/alice)
ip link add lab type bridge
ip link set lab up
number=0
for name in manager lab-{1,2,3} desk; do add_machine "$name" $((++number)); done

follow manager 'ckpt init' ''
mapfile -t tokens < <(follow manager 'ckpt invite' '')
for name in lab-{1,2,3}; do follow "$name" 'ckpt-node' "${tokens[0]}"; done
output=$(follow desk 'ckpt run -n 3' "${tokens[1]}" "${as_alice[@]}")
expect_equal "$(grep '^lab-' <<<"$output" | sed 's/-[123]$//' | xargs)" "lab lab lab"

# A program of her own, which is shipped, saves, and resumes. No rank can enter her home.
eventually all_are_idle
expect_equal "$(on desk "${as_alice[@]}" bash -ec "cd; bspcc $1 -o counter; ckpt run -- ./counter")" "resumed at 5, sum 55"
expect_equal "$(on lab-1 stat --format '%U %a' /etc/ckpt/node.key)" "root 600"
on manager ckpt doctor
on lab-1 ckpt doctor
on desk "${as_alice[@]}" ckpt doctor
trap - EXIT
