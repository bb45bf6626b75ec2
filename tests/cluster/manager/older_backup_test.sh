#!/usr/bin/env bash
# Usage: older_backup_test.sh BUILD CASE
# Work goes on after a backup, which is then restored: over the data folder if that is kept, or after it is lost.
# shellcheck source=tests/cluster/manager/lab.bash
source "$(dirname "$(readlink -f "$0")")/lab.bash"

enter_lab
start_lab
join_as alice
join_as mallory
put_text notes "first" --config alice/client.toml
ckpt run --job ended -- echo "printed before the backup"

# It saves at each of its eight steps, checks what it restores, and waits at a point while its hold file exists.
touch hold.after-2 hold.after-6
ckpt run --detach --job steps --retries 0 -- sh -c "cd '$scratch' && exec '$build/tests/bin/stepper' 8"
eventually test -e at.after-2.0
eventually prints "^from 0" ckpt logs steps
ckpt backup backup

rm hold.after-2
eventually test -e at.after-6.0
for text in second third fourth; do put_text notes $text --config alice/client.toml; done
ckpt run --job newcomer --output result -- sh -c "echo 42 >result"
join_as bob
ckpt revoke mallory

stop_manager
case $2 in
kept) ;;
lost) rm -r "$data" ;;
*) fail "there is no case $2" ;;
esac
restore_manager backup

# The job goes on from its newest checkpoint, which the backup does not know, though it has no retry to spend.
eventually prints "^from 6" ckpt logs steps
rm hold.after-6
eventually is_in_state steps finished
expect_equal "$(ckpt logs steps 2>/dev/null)" $'from 0\nfrom 6\nto 8'
expect_equal "$(ckpt logs ended 2>/dev/null)" "printed before the backup"

expect_text notes "fourth" --config alice/client.toml
expect_text notes "fourth" --config alice/client.toml --version 4
expect_in "$(put_text notes "fifth" --config alice/client.toml 2>&1)" "version 5"
ckpt get newcomer --to outputs
expect_equal "$(<outputs/result)" 42

if [[ $2 == kept ]]; then
    ckpt ls --config bob/client.toml
else
    refused "not a member" ckpt ls --config bob/client.toml
    grep "revoke again" lab/manager/log
    ckpt revoke mallory
fi
refused "revoked" ckpt ls --config mallory/client.toml

# A later start needs no --restore.
stop_manager
start_lab
expect_text notes "fifth" --config alice/client.toml
refused "revoked" ckpt ls --config mallory/client.toml
