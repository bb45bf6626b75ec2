#!/usr/bin/env bash
# Usage: bad_backup_test.sh BUILD CASE
# Gives bad files to `manager --restore`, and bad places to `backup`.
# shellcheck source=tests/cluster/manager/lab.bash
source "$(dirname "$(readlink -f "$0")")/lab.bash"

enter_lab
start_lab
put_text notes "before the backup"
ckpt run --job ended -- echo "a line of the log"
mkdir backups
ckpt backup backups/good
put_text notes "after the backup"

# contents FOLDER: every name in it, and the hash of every file.
contents() { (cd "$1" && find . -type f -exec sha256sum {} + -o -print | LC_ALL=C sort); }

# flip OFFSET FILE: inverts one byte.
flip() {
    local byte
    byte=$(od -An -tu1 -j "$1" -N 1 "$2")
    printf '%b' "\\x$(printf %02x $((byte ^ 255)))" | dd of="$2" bs=1 seek="$1" conv=notrunc status=none
}

case $2 in
restoring)
    restore=(ckpt manager --config lab/manager/config.toml --restore)
    refused "$data" "${restore[@]}" backups/good # the manager is still running
    stop_manager
    before=$(contents "$data")

    mkdir bad bad/folder
    size=$(stat -c %s backups/good)
    for offset in 0 20 $((size / 2)) $((size - 1)); do
        head -c $offset backups/good >bad/cut-at-$offset
        cp backups/good bad/flipped-at-$offset
        flip $offset bad/flipped-at-$offset
    done
    cp "$data/catalog.db" lab/client.toml bad/
    for file in bad/* bad/missing; do
        refused "$file" "${restore[@]}" "$file"
        expect_equal "$(contents "$data")" "$before"
    done
    cat backups/good lab/client.toml >longer
    refused "after its end" "${restore[@]}" longer
    ckpt cluster up other --nodes 1
    ckpt backup others --config other/client.toml
    ckpt cluster down other
    refused "another cluster" "${restore[@]}" others
    expect_equal "$(contents "$data")" "$before"
    start_lab
    ;;
taking)
    join_as alice
    echo "a thesis" >backups/text
    mkdir backups/folder
    before=$(contents backups)
    refused backups/text ckpt backup backups/text
    refused backups/folder ckpt backup backups/folder
    refused backups/missing ckpt backup backups/missing/file
    refused "may not" ckpt backup backups/good --config alice/client.toml
    stop_manager
    refused "cannot reach the manager" ckpt backup backups/good
    expect_equal "$(contents backups)" "$before"

    # Two at once, to one name, leave one that is whole.
    start_lab
    ckpt backup backups/good &
    ckpt backup backups/good
    wait $!
    expect_equal "$(ls -A backups)" $'folder\ngood\ntext'
    expect_equal "$(stat -c %a backups/good)" 600
    stop_manager
    restore_manager backups/good
    ;;
*) fail "there is no case $2" ;;
esac
expect_text notes "after the backup"
expect_equal "$(ckpt logs ended 2>/dev/null)" "a line of the log"
