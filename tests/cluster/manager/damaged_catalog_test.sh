#!/usr/bin/env bash
# Usage: damaged_catalog_test.sh BUILD CASE
# A page of the catalog is overwritten while the manager is stopped.
# shellcheck source=tests/cluster/manager/lab.bash
source "$(dirname "$(readlink -f "$0")")/lab.bash"

needs_sqlite
enter_lab
start_lab
put_text early "before the backup"
ckpt backup backup
put_text late "after the backup"
files=$(stored_files)
stop_manager

# zero_page NUMBER: they count from 1.
zero_page() {
    local size
    size=$(query "PRAGMA page_size")
    dd if=/dev/zero of="$data/catalog.db" bs="$size" seek=$(($1 - 1)) count=1 conv=notrunc status=none
}

expect_advice() {
    for words in "$data/catalog.db" "is damaged" "--restore" "recover-catalog"; do expect_in "$1" "$words"; done
}

case $2 in
running)
    # The manager can start without this table, so only its check of the whole file finds the damage.
    zero_page "$(query "SELECT rootpage FROM sqlite_master WHERE name = 'parts'")"
    start_lab
    if is_safe; then fail "a damaged catalog is called safe"; fi
    expect_advice "$(ckpt status)"
    refused "FAULT" ckpt doctor
    expect_advice "$said"
    refused "is damaged" ckpt put early backup
    refused "is damaged" ckpt rm late

    cp backup good-backup
    refused "is damaged" ckpt backup backup
    cmp backup good-backup
    stop_manager
    ;;
stopped)
    zero_page 1
    refused "is damaged" ckpt manager --config lab/manager/config.toml
    expect_advice "$said"
    ;;
*) fail "there is no case $2" ;;
esac
expect_equal "$(stored_files)" "$files"

cp "$data/catalog.db" damaged.db
restore_manager backup
cmp damaged.db "$data"/replaced-*/catalog.db
eventually is_safe
expect_text early "before the backup"
expect_text late "after the backup"
expect_equal "$(stored_files)" "$files"
put_text late "after the restore"
expect_text late "after the restore"
