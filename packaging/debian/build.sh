#!/usr/bin/env bash
# Builds gridckpt_VERSION_ARCHITECTURE.deb in the folder, and prints its path.
# Usage: build.sh BUILD_FOLDER [CMAKE-OPTION...]
set -euo pipefail
umask 022
here=$(dirname "$(readlink -f "$0")")
build=$(readlink -m "${1:?usage: build.sh BUILD_FOLDER}")
lib=lib/$(dpkg-architecture --query DEB_HOST_MULTIARCH)
root=debian/gridckpt # dpkg's tools expect this layout

compile() {
    cmake -S "$here/../.." -B "$build" -G Ninja --log-level=WARNING -DCKPT_BUILD_TESTS=OFF \
        -DCMAKE_INSTALL_PREFIX=/usr -DCMAKE_INSTALL_LIBDIR="$lib" -DCMAKE_SKIP_INSTALL_RPATH=ON "$@"
    cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target ckpt_installables
}

write_changelog() {
    cat <<TEXT
gridckpt ($(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' CMakeCache.txt)) unstable; urgency=medium

  * Built from a checkout.

 -- $(sed -n 's/^Maintainer: //p' "$here/control")  $(date --rfc-email --utc --date "@${SOURCE_DATE_EPOCH:-$EPOCHSECONDS}")
TEXT
}

# What `cmake --install` gives, bent to Debian's policy.
install_files() {
    DESTDIR=$PWD/$root cmake --install . --strip >/dev/null
    install -d $root/etc/ckpt $root/lib
    mv $root/usr/lib/systemd $root/lib/
    mv $root/usr/share/zsh/{site-functions,vendor-completions}
    # pkg-config leaves the system's folders out of its flags only if they are spelled plainly.
    sed -i 's|^prefix=.*|prefix=/usr|' "$root/usr/$lib"/pkgconfig/*.pc
    cp debian/changelog $root/usr/share/doc/gridckpt/
    gzip -9n $root/usr/share/man/man1/* $root/usr/share/doc/gridckpt/changelog
}

describe_files() {
    local library name optional=()
    install -d $root/DEBIAN
    install -m 755 "$here"/{postinst,prerm,postrm} $root/DEBIAN/
    install -m 644 "$here/triggers" $root/DEBIAN/
    (cd $root && find lib usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)
    for library in "$root/usr/$lib"/lib*.so.1; do
        name=$(basename "$library" .so.1)
        echo "$name 1 gridckpt (>= $(dpkg-parsechangelog --show-field Version))" >>$root/DEBIAN/shlibs
        [[ $name == libckpt ]] || optional+=("$library")
    done
    # Whoever links the MPI or Fortran library has that runtime already, and nobody else should have to install it.
    dpkg-shlibdeps -xgridckpt --warnings=0 -dDepends $root/usr/bin/{ckpt,bsprun} "$root/usr/$lib/libckpt.so.1" \
        -dSuggests "${optional[@]}"
    dpkg-gencontrol -P$root
}

compile "${@:2}" >&2
cd "$build"
rm -rf debian gridckpt_*.deb
mkdir debian
cp "$here/control" debian/
write_changelog >debian/changelog
install_files
describe_files
dpkg-deb --root-owner-group --build $root . >/dev/null
echo "$build"/gridckpt_*.deb
