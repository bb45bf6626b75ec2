#!/usr/bin/env bash
# A job survives the loss of two machines. Usage: demo.sh BUILD_FOLDER
set -euo pipefail
build=$(readlink -f "${1:?usage: demo.sh BUILD_FOLDER}")
PATH=$build/bin:$build/examples:$PATH
program=(matmul 720 40)

folder=$(mktemp -d)
export CKPT_CONFIG=$folder/cluster/client.toml
clean_up() {
    [[ -z ${run_pid:-} ]] || kill "$run_pid" 2>/dev/null || true
    [[ ! -f $CKPT_CONFIG ]] || ckpt cluster down "$folder/cluster" >/dev/null
    rm -rf "$folder"
}
trap clean_up EXIT
trap 'exit 130' INT TERM
cd "$folder"

say() { if [[ -t 1 ]]; then printf '\n\033[1m%s\033[0m\n' "$*"; else printf '\n%s\n' "$*"; fi; }
show() { sed 's/^/   /'; }
give_up() {
    echo "demo: $1" >&2
    cat ./*.log >&2
    exit 1
}

say "1. Start a manager and ten nodes on this machine."
ckpt cluster up cluster --nodes 10 | sed -n 's/ To use them:$//p' | show

say "2. Multiply matrices on four ranks, undisturbed, to learn the right answer."
ckpt run -n 4 --job undisturbed -- "${program[@]}" >undisturbed.log 2>&1 || give_up "the undisturbed run failed"
expected=$(grep '^checksum' undisturbed.log)
show <<<"$expected"

say "3. Run it again, with a checkpoint every half second: 8 data and 2 parity fragments."
run=(ckpt run -n 4 --job demo --scheme ida:8+2 --every 500ms -- "${program[@]}")
show <<<"\$ ${run[*]}"
"${run[@]}" >demo.log 2>&1 </dev/null &
run_pid=$!
until [[ $(grep -c '^step' demo.log) -ge 4 ]] && ckpt ls demo >checkpoints 2>/dev/null; do
    kill -0 "$run_pid" 2>/dev/null || give_up "the job ended before it could be disturbed"
    sleep 0.05
done
rank_nodes=$(sed -n 's/.*starting job.* on //p' demo.log | tr -d ,)
victim=${rank_nodes##* }
for bystander in node-{9..0}; do [[ " $rank_nodes " == *" $bystander "* ]] || break; done
kill -KILL "$(<"cluster/$victim/pid")" "$(<"cluster/$bystander/pid")"
rm -rf "cluster/$bystander/data"
grep 'starting job' demo.log | sed -n 1p | show
show <checkpoints

say "4. Midway, kill $victim, which runs a rank. Kill $bystander too, and wipe its fragments."
wait "$run_pid" || give_up "the job did not survive"
run_pid=
sed -n '/^ckpt: lost/,$p' demo.log | grep -v '^step' | show
grep -q '^resumed at step' demo.log || give_up "the job did not resume from a checkpoint"

[[ $(grep '^checksum' demo.log) == "$expected" ]] || give_up "the results differ"
say "5. The job resumed by itself, and its result is bit-identical to the undisturbed one."
