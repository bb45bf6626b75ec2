#!/usr/bin/env bash
# Usage: make_data.sh BUILD FOLDER
# Has that build store the content of FOLDER/content.bash, and keeps its data folders in FOLDER/data. It is run once for
# each released format, and never again for that one.
set -euo pipefail
build=$(readlink -f "$1")
folder=$(readlink -f "$2")
[[ ! -e $folder/data ]] || { echo "$folder/data exists, and released data never changes" >&2 && exit 1; }
# shellcheck source=tests/compatibility/v1/content.bash
source "$folder/content.bash"

# The job table keeps a job's folder and environment, so neither may tell of this machine.
scratch=/tmp/gridckpt-fixture
mkdir "$scratch"
trap 'ckpt cluster down "$scratch/lab"; rm -rf "$scratch"' EXIT
cd "$scratch"
export PATH=$build/bin:$PATH CKPT_CONFIG=lab/client.toml
make_originals
ckpt cluster up lab --nodes 6

for scheme in "${schemes[@]}"; do ckpt put "tree-$scheme" tree --scheme "$scheme"; done
ckpt put sealed first/large --scheme ida:3+2 --compress --key-file key
ckpt put incremental first/large --scheme ida:4+2
ckpt put incremental second/large --scheme ida:4+2
bspcc "$folder/program.c" -o program
bsprun -n 2 ./program
ckpt export program --to exported
env -i PATH=/usr/bin:/bin "$build/bin/ckpt" --config lab/client.toml run --job ended -- /bin/echo hello
ckpt --config user.toml join "$(ckpt --json invite --role user --name joined | sed -n 's/.*"token": "\(.*\)".*/\1/p')"
ckpt cluster down lab

mkdir "$folder/data"
cp -r exported "$folder/data/"
for daemon in lab/manager lab/node-*; do cp -r "$daemon/data" "$folder/data/${daemon#lab/}"; done
