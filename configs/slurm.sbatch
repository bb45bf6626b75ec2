#!/bin/bash
# Runs a gridckpt program to its end, over as many allocations as it takes. docs/guide/slurm.md has the set-up.
#
#   sbatch slurm.sbatch ./heat 1000 20000
#
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --time=04:00:00
# The warning comes this many seconds before the time limit. Allow for a step and two saves.
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
# A host has one key, so it can run the node of only one job at a time.
#SBATCH --exclusive
set -u

# Edit these, or set the variables for sbatch.
job=${CKPT_SLURM_JOB:-slurm-$SLURM_JOB_ID} # no spaces
pin=${CKPT_SLURM_PIN:-0}                   # 1: no nodes outlive the allocation, so come back to the same hosts
config=${CKPT_CONFIG:-${XDG_CONFIG_HOME:-$HOME/.config}/ckpt/client.toml}
keys=${CKPT_SLURM_KEYS:-$(dirname "$config")/hosts} # HOST.key for each host
scratch=${CKPT_SLURM_SCRATCH:-/var/tmp/ckpt-$USER}  # on each host's own disk

say() { echo "slurm.sbatch: $*" >&2; }
fail() { say "$*" && exit 1; }
job_state() { ckpt jobs 2>/dev/null | job=$job awk '$1 "" == ENVIRON["job"] { print $2 }'; }
newest_version() { ckpt ls "$job" 2>/dev/null | awk 'END { print $2 }'; }
idle_nodes() { ckpt status | awk '$2 == "idle" { print $1 }'; }

# await_nodes COUNT: until that many of this allocation's nodes are idle, for a minute at most.
await_nodes() {
    local deadline=$((SECONDS + 60))
    until (($(idle_nodes | grep -cxF "$hosts") == $1)); do
        ((SECONDS < deadline)) || return 1
        sleep 0.5
    done
}

# Runs on each host. Unless pinned, all hosts are one failure domain, so they hold one fragment of a segment at most.
run_node() {
    mkdir -p "$scratch" && chmod 700 "$scratch" && [[ -O $scratch ]] || exit
    cat >"$scratch/node.toml" <<TOML
[cluster]
$(grep -E '^\s*(manager|manager_key|insecure)\s*=' "$config")
key_file = '$(realpath -m "$keys")/$SLURMD_NODENAME.key'
[owner]
dedicated = true
socket = 'owner.sock'
[node]
listen = '0.0.0.0:0'
data = 'data'
domain = 'slurm$( ((pin)) && echo "-$SLURMD_NODENAME")'
TOML
    exec ckpt node --config "$scratch/node.toml"
}

# Slurm takes this only for a job that it has already put back in the queue.
pin_hosts() {
    trap '' TERM
    ((!pin)) || scontrol update JobId="$SLURM_JOB_ID" ReqNodeList="$SLURM_JOB_NODELIST"
}

(($#)) || fail "name a program, as in: sbatch slurm.sbatch ./heat 1000 20000"
[[ -r $config ]] || fail "cannot read $config; set CKPT_CONFIG to your client config"
export CKPT_CONFIG=$config
ckpt status >/dev/null || exit
warned=0
trap 'warned=1' USR1
trap 'pin_hosts; exit 143' TERM

# Slurm can requeue a job in the moment after its program has finished, and that name would start afresh.
if ((${SLURM_RESTART_COUNT:-0} > 0)) && [[ $(job_state) == finished ]]; then
    say "job $job has finished already"
    exit 0
fi

hosts=$(scontrol show hostnames)
count=$SLURM_JOB_NUM_NODES
if ((pin)); then
    ((count >= 3)) || export CKPT_SCHEME=${CKPT_SCHEME:-replica:$count}
elif (($(idle_nodes | grep -cvxF "$hosts") < 3)); then
    fail "the last save needs three idle nodes outside the allocation; start them, or set CKPT_SLURM_PIN=1"
fi

log=ckpt-nodes-$SLURM_JOB_ID.log
srun --overlap --nodes="$count" --ntasks="$count" --ntasks-per-node=1 --mpi=none --kill-on-bad-exit=0 --wait=0 \
    --export=ALL bash -c "$(declare -p pin config keys scratch && declare -f run_node); run_node" >>"$log" 2>&1 &
nodes=$!
await_nodes "$count" || say "going on without some of this allocation's nodes; see $log"
((!warned)) || fail "the warning came before the program had started; raise --time"

before=$(newest_version)
ckpt run --launcher srun --signal USR1 --job "$job" -- "$@" &
run=$!
wait $run # ends early on the warning
status=$?
if ((warned)); then
    trap '' USR1
    say "time is nearly up; saving"
    ((pin)) || { kill $nodes && await_nodes 0; } # so that the last save goes whole to the nodes that stay
    kill -USR1 $run 2>/dev/null
    wait $run
    status=$?
fi
kill $nodes 2>/dev/null
wait $nodes

if ((!warned)) || [[ $(job_state) != stopped ]]; then exit $status; fi
[[ $(newest_version) != "$before" ]] || fail "not requeuing job $job, which saved nothing in this allocation"
say "requeuing job $job"
trap '' TERM
scontrol requeue "$SLURM_JOB_ID" && pin_hosts
