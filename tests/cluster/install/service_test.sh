#!/usr/bin/env bash
# Sets a machine up with `ckpt init` and `ckpt join`, and starts both daemons as their units do, with their capabilities.
# The user ckpt and all files exist only in this test's namespaces.
# Usage: service_test.sh BUILD_FOLDER
# shellcheck source=tests/cluster/install/checks.bash
source "$(dirname "$0")/checks.bash"

enter_machine() {
    mount -t tmpfs -o mode=755 none /run
    mount -t tmpfs -o mode=755,size=4G none /var/lib
    mount -t tmpfs none /dev/shm
    mkdir /run/{bin,changes,work}
    cp "$1/bin/ckpt" /run/bin/
    chmod 755 /run/{bin,bin/ckpt,changes}
    mount -t overlay none -o lowerdir=/etc,upperdir=/run/changes,workdir=/run/work /etc || skip "this needs overlayfs"
    ip link set lo up
    unset "${!CKPT_@}"
    export XDG_CONFIG_HOME=/run/none PATH=/run/bin:/usr/sbin:/usr/bin:/sbin:/bin
    cd /run
    rm -rf /etc/ckpt
    install -d -m 755 /etc/ckpt
    sed -i '/^ckpt:/d' /etc/passwd /etc/group
    echo ckpt:x:64999:64999::/nonexistent:/usr/sbin/nologin >>/etc/passwd
    echo ckpt:x:64999: >>/etc/group
}

unit_value() { sed -n "s/^$2=//p" "$checkout/configs/ckpt-$1.service"; }

# start_unit NAME [CAPABILITIES]: leaves the daemon's id in $!.
start_unit() {
    local capabilities=${2:-$(unit_value "$1" CapabilityBoundingSet)}
    capabilities=${capabilities//CAP_/,+}
    # shellcheck disable=SC2046 # the unit's command has several words
    (umask 077 && exec setpriv --no-new-privs --bounding-set "-all$(tr -d ' ' <<<"${capabilities,,}")" \
        $(unit_value "$1" ExecStart) 2>"/run/$1.log") &
}

doctor_says() { grep "$1" <<<"$(ckpt doctor 2>&1 || true)"; }

use_units() {
    local name manager node rank
    trap 'tail /run/*.log' EXIT
    ckpt init --address 127.0.0.1
    start_unit manager
    manager=$!
    eventually grep listening /run/manager.log
    ckpt join "$(ckpt invite --role node)" --slots 1 --dedicated
    start_unit node
    node=$!
    eventually grep 'in touch with the manager' /run/node.log
    expect_equal "$(stat --format '%U %a' /var/lib/ckpt-{manager,node} /etc/ckpt/node.key | xargs)" \
        "ckpt 700 ckpt 700 root 600"
    expect_equal "$(sed -n 's/^Uid:\s*//p' /proc/{$manager,$node}/status | xargs -n 1 | sort -u)" 64999

    rank=$(ckpt run --output result -- sh -c 'id -u | tee result; ! cat /etc/ckpt/node.key && ! ls /var/lib/ckpt-node')
    ((rank >= 2100000000)) || fail "the rank ran as $rank"
    expect_equal "$(<result)" "$rank"
    setpriv --reuid 64998 ckpt pause
    setpriv --reuid 64998 ckpt resume

    for name in manager node; do
        MAINPID=${!name} eval "$(unit_value $name ExecReload | cut -c 2-)"
        eventually grep 'reloaded the config' /run/$name.log
    done
    kill $node
    wait $node

    # A node that is started as its own user, whose key it then is.
    chown ckpt /etc/ckpt/node.key
    rm /run/node.log
    setpriv --reuid ckpt --regid ckpt --clear-groups ckpt node 2>/run/node.log &
    eventually grep 'in touch with the manager' /run/node.log
    grep "ranks run as the node's own user.*not started as root" /run/node.log
    eventually doctor_says 'runs ranks as its own user' # once the manager has reached the node too
    expect_equal "$(ckpt run -- id -u)" 64999
    kill $!
    wait $!

    # As in a container that forbids other users.
    start_unit node CAP_DAC_OVERRIDE
    eventually grep "ranks run as the node's own user.*not allowed to use the ids" /run/node.log
}

if [[ $1 == --in-namespace ]]; then
    enter_machine "$2"
    use_units
else
    unshare --mount --net setpriv --reuid 2100000000 true || skip "this needs root"
    unshare --mount --net --pid --mount-proc --kill-child "$0" --in-namespace "$@"
fi
