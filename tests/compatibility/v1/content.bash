# shellcheck shell=bash
# What the version 1 data holds. Never change it.

# shellcheck disable=SC2034
schemes=(replica:3 parity:3 ida:3+2 rdp:4 bcode:5 paired:4)

# Makes the originals in the current folder.
make_originals() {
    mkdir -p tree/empty tree/sub
    seq 1 500 >tree/numbers
    : >tree/sub/nothing
    printf x >$'tree/sub/odd \xff"name'
    ln -s ../numbers tree/sub/link
    chmod 0755 tree tree/empty tree/sub
    chmod 0640 tree/numbers tree/sub/[no]*
    find tree -exec touch -h -d @1700000000.5 {} +

    mkdir first second
    seq 1 26000 >first/large
    sed 's/^25999$/changed/' first/large >second/large

    # This key guards nothing else.
    (umask 077 && printf 'gridckpt-data-key-1:%064d\n' 1 >key)
}
