#!/usr/bin/env bash
# Installs, uses and purges the package on a throw-away overlay of this machine, with the checkout out of sight.
# Usage: debian_test.sh BUILD_FOLDER [COMPONENT...]
# shellcheck source=tests/cluster/install/checks.bash
source "$(dirname "$0")/checks.bash"

# Runs in new namespaces, whose end takes every mount and process with it.
enter_overlay() {
    local here root=$1/root build=$2
    here=$(dirname "$(readlink -f "$0")")
    mount -t tmpfs none "$1"
    mkdir "$1"/{changes,work,root}
    mount -t overlay none -o "lowerdir=/,upperdir=$1/changes,workdir=$1/work" "$root" || skip "this needs overlayfs"
    mount -t proc none "$root/proc"
    mount -t tmpfs none "$root/run" # with no way to this machine's systemd
    mount --rbind /dev "$root/dev"
    mount --rbind /sys "$root/sys"
    ip link set lo up
    cp -r "$here" "$root/run/test"
    cp "$build"-package/gridckpt_*.deb "$root/run/gridckpt.deb"
    for folder in "$build" "$build-package" "$checkout"; do
        [[ ! -d $root$folder ]] || mount -t tmpfs none "$root$folder"
    done
    exec chroot "$root" env --ignore-environment HOME=/root PATH=/usr/sbin:/usr/bin:/sbin:/bin \
        bash /run/test/debian_test.sh --in-overlay "${@:3}"
}

use_package() {
    rm -rf /etc/ckpt /var/lib/ckpt-* /etc/dpkg/dpkg.cfg.d/* # a container's config may drop man pages and docs
    enter_scratch
    if dpkg-deb --field /run/gridckpt.deb Depends | grep -E 'mpi|fortran|python|-dev'; then
        fail "the package depends on more than the core needs"
    fi
    dpkg --remove --force-depends g++ libcapnp-dev libfmt-dev libsodium-dev libspdlog-dev libzmq3-dev 2>/dev/null
    dpkg --install /run/gridckpt.deb
    expect_equal "$(dpkg --verify gridckpt)" ""
    ls /usr/share/man/man1/{ckpt,ckpt-run,bspcc}.1.gz /usr/share/bash-completion/completions/ckpt \
        /lib/systemd/system/ckpt{-manager.service,-node.service,.slice}
    expect_equal "$(find /etc/systemd -name 'ckpt*')" ""
    expect_equal "$(pkg-config --cflags --libs ckpt | xargs)" -lckpt

    serves_c -DCOMPONENTS=
    serves_bindings "$@"

    install -m 644 outside/counter.c /opt/counter.c
    env -u XDG_CONFIG_HOME -u XDG_STATE_HOME -u TMPDIR \
        unshare --net --pid --mount-proc --kill-child /run/test/quick_start.sh /opt/counter.c

    install -d -o ckpt -g ckpt /var/lib/ckpt-node
    echo fragment >/var/lib/ckpt-node/data
    mkdir -p /var/lib/ckpt-node-work/ckpt-ranks/2100000000
    ckpt identity /etc/ckpt/node.key
    dpkg --install /run/gridckpt.deb # as an upgrade
    dpkg --purge gridckpt
    expect_equal "$(find /usr/{bin,include,lib,share} -name 'ckpt*' -o -name 'libckpt*' -o -name gridckpt)" ""
    expect_equal "$(stat --format %U /var/lib/ckpt-node) $(</var/lib/ckpt-node/data)" "ckpt fragment"
    [[ ! -e /var/lib/ckpt-node-work ]] || fail "the purge left the folders of ranks"
    [[ -s /etc/ckpt/node.key ]] || fail "the purge deleted a key"
}

case $1 in
--in-namespace) enter_overlay "${@:2}" ;;
--in-overlay) use_package "${@:2}" ;;
*)
    unshare --mount --net true || skip "this needs root"
    [[ -d $1-package ]] || skip "there is no package; ./dev test --all makes it, on Debian"
    mount_point=$(mktemp -d)
    trap 'rmdir "$mount_point"' EXIT
    unshare --mount --net --pid --kill-child "$0" --in-namespace "$mount_point" "$@"
    ;;
esac
