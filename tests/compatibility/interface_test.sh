#!/usr/bin/env bash
# Usage: interface_test.sh BUILD symbols|schemas
# Holds the build to the lists beside this script. Lines are added to them, and never changed or removed.
set -euo pipefail
here=$(dirname "$(readlink -f "$0")")
export LC_ALL=C

# "LIBRARY SYMBOL". It leaves out what ASan adds, and the descriptions of the standard's types that gfortran 14 adds.
symbols() {
    nm --dynamic --defined-only "$1/lib/$2.so" |
        awk -v library="$2" '$3 !~ /^__odr_asan|___iso_c_binding_/ { print library, $3 }' | sort
}

# "FILE ID", and "FILE Struct.field @N :Type" for each field, enumerant and request.
schemas() {
    awk 'FNR == 1 { file = FILENAME; sub(/.*\//, "", file) }
         { sub(/ *#.*/, "") }
         /^@0x/ { print file, $1 }
         $1 == "struct" || $1 == "enum" { scope[++depth] = $2 }
         { path = scope[1]; for (i = 2; i <= depth; i++) path = path "." scope[i] }
         $1 == "struct" && $2 == "Reply" { print file, path }
         $2 ~ /^@[0-9]/ { gsub(/;| \$cpp.*/, ""); $1 = $1; print file, path "." $0 }
         /}/ { depth-- }' "$here"/../../schemas/*.capnp | sort
}

differs() {
    echo "'<' was released and is gone, which breaks its users; '>' is new, so add it to $1" >&2
    exit 1
}

case $2 in
symbols)
    for library in libckpt libckpt_mpi libckpt_fortran; do
        [[ $library == libckpt || -e $1/lib/$library.so ]] || continue
        # Each Fortran compiler names things in its own way, and the list has gfortran's.
        [[ $library != libckpt_fortran || $(symbols "$1" "$library") == *_MOD_* ]] || continue
        diff <(grep "^$library " "$here/symbols.txt") <(symbols "$1" "$library") || differs symbols.txt
    done
    ;;
schemas) diff "$here/schemas.txt" <(schemas) || differs schemas.txt ;;
*) exit 2 ;;
esac
