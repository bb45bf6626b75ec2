#!/usr/bin/env bash
# Installs through DESTDIR, moves the prefix, and uses it. Usage: prefix_test.sh BUILD_FOLDER LIBDIR [COMPONENT...]
# shellcheck source=tests/cluster/install/checks.bash
source "$(dirname "$0")/checks.bash"
build=$1 libdir=$2
[[ $libdir != /* ]] || skip "a prefix with an absolute library folder cannot move"
enter_scratch

DESTDIR=$scratch/staged cmake --install "$build" --prefix /first >/dev/null
prefix=$scratch/moved
mv staged/first "$prefix"
rmdir staged
export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$prefix/$libdir/pkgconfig

if grep -rlF -e "$checkout/" -e "$build" "$prefix"/bin/bspc* "$prefix/$libdir"/{cmake,pkgconfig} ||
    readelf --dynamic "$prefix"/bin/{ckpt,bsprun} "$prefix/$libdir"/lib*.so | grep -F "$build"; then
    fail "these lead back to the checkout"
fi

package=-Dckpt_DIR=$prefix/$libdir/cmake/ckpt # Debian's CMake does not search lib64
serves_c "$package"
expect_equal "$(<by-cmake/ckpt_program.txt)" "$prefix/bin/ckpt"
PYTHONPATH=$prefix/lib/python3/dist-packages serves_bindings "${@:3}"

if cmake by-cmake -DCOMPONENTS=cobol >refusal 2>&1; then fail "an unknown component was accepted"; fi
grep "no component 'cobol'" refusal

# A shipped copy gets the node's library. Only the original knows where that is, and it deletes itself.
cc outside/counter.c -o counter -I"$prefix/include" -L"$prefix/$libdir" -lckpt
cat >vanishing.sh <<SCRIPT
#!/bin/sh
rm vanishing.sh 2>/dev/null && export LD_LIBRARY_PATH=$prefix/$libdir
exec ./counter
SCRIPT
chmod +x vanishing.sh
start_cluster
CKPT_CONFIG=$scratch/lab/client.toml survives_under ckpt ./vanishing.sh
