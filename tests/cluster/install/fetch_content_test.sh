#!/usr/bin/env bash
# Builds outside/ against a git URL, with the checkout out of sight.
# Usage: fetch_content_test.sh BUILD_FOLDER [COMPONENT...]
# shellcheck source=tests/cluster/install/checks.bash
source "$(dirname "$0")/checks.bash"
build=$1
if [[ ${2:-} != --in-namespace ]]; then
    unshare --map-root-user --mount true || skip "this needs a mount namespace"
    exec unshare --map-root-user --mount "$0" "$build" --in-namespace "${@:2}"
fi
components=("${@:3}")
enter_scratch

# The working files, so that a change is tested before it is committed.
git -C "$checkout" ls-files -z --cached --others --exclude-standard >files
git init --quiet --initial-branch main origin
tar -C "$checkout" --null --files-from "$scratch/files" --ignore-failed-read --create | tar -C origin --extract
git -C origin add --all
git -C origin -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit --quiet --message all
mount -t tmpfs none "$build"
mount -t tmpfs none "$checkout"

cmake -S outside -B parent -G Ninja -DGIT_URL="file://$scratch/origin" -DCOMPONENTS="$(IFS=';' && echo "${components[*]}")"

# The parent project is as it would be without us.
grep -x 'CMAKE_BUILD_TYPE:STRING=' parent/CMakeCache.txt
[[ ! -e parent/compile_commands.json ]] || fail "the parent got a compile_commands.json"
ninja -C parent -t commands counter >commands.txt
own=$(grep -- '-c .*/outside/counter.c$' commands.txt)
[[ ! $own =~ \ -(O|W|std|f) ]] || fail "our flags reached the parent: $own"
grep -q -- ' -O2 .*/common/coding/code.cpp$' commands.txt || fail "the library is not optimised"
ninja -C parent -t targets all >targets.txt
if grep -E '/(tests|examples|packaging)/.*\.o:' targets.txt; then fail "the parent got more than the product"; fi

CCACHE_BASEDIR=$scratch cmake --build parent --parallel "$(nproc)"
survives_alone parent/counter
survives_under "$(<parent/ckpt_program.txt)" parent/counter
for component in "${components[@]}"; do survives_alone "parent/counter_$component"; done

cmake --install parent --prefix "$scratch/prefix"
[[ ! -e prefix ]] || fail "the parent installs our files"
