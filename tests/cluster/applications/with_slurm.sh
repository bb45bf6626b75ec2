#!/usr/bin/env bash
# Runs a command beside a private Slurm of four hosts, host-1 to host-4. It needs root.
# Usage: with_slurm.sh COMMAND...
#
# All of it lives in namespaces of its own: the network is a loopback, and /run is an empty tmpfs that holds every
# file. So the kernel removes every process and file when this script ends, however it ends.
#
# The command gets SLURM_CONF, TMPDIR, and SLURM_SITE: the folder with the logs and with HOST/disk, which that host
# alone sees as /run/local.
set -euo pipefail

if (($$ != 1)); then
    exec setpriv --pdeathsig KILL unshare --net --ipc --uts --pid --mount-proc --kill-child "$0" "$@"
fi

site=/run/site
hosts=(host-{1..4})
address=192.0.2.1 # Slurm resolves no name on a machine that has only 127.0.0.1
export SLURM_SITE=$site SLURM_CONF=$site/slurm.conf TMPDIR=/run/tmp PATH=$PATH:/usr/sbin:/sbin

for folder in /run /dev/shm /sys/fs/cgroup; do mount -t tmpfs -o mode=755 none $folder; done
mkdir -p $site/state /run/local $TMPDIR
chmod 1777 /dev/shm $TMPDIR
ip link set lo up
ip address add $address/32 dev lo
hostname login
printf '127.0.0.1 localhost\n%s login %s\n' $address "${hosts[*]}" >$site/hosts
mount --bind $site/hosts /etc/hosts

(umask 077 && head -c 128 /dev/urandom >$site/munge.key)
munged --key-file $site/munge.key --socket $site/munge.socket --pid-file $site/munge.pid \
    --seed-file $site/munge.seed --log-file $site/munge.log

: >$site/plugstack.conf
echo CgroupPlugin=cgroup/v1 >$site/cgroup.conf # slurmd wants one; this one does nothing until a plugin asks
cat >$SLURM_CONF <<CONF
ClusterName=test
SlurmctldHost=login
SlurmUser=root
AuthType=auth/munge
# A requeued job waits for cred_expire, which is two minutes by default.
AuthInfo=socket=$site/munge.socket,cred_expire=10
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
PlugStackConfig=$site/plugstack.conf
SlurmdParameters=config_overrides
StateSaveLocation=$site/state
SlurmctldPidFile=$site/slurmctld.pid
SlurmctldLogFile=$site/slurmctld.log
SlurmdSpoolDir=$site/%n/spool
SlurmdPidFile=$site/%n/slurmd.pid
SlurmdLogFile=$site/%n/slurmd.log
TmpFS=/run/local
NodeName=host-[1-4] Port=[6821-6824] CPUs=2
PartitionName=all Nodes=ALL Default=YES
CONF

slurmctld
for host in "${hosts[@]}"; do
    mkdir -p "$site/$host"/{spool,disk}
    chmod 1777 "$site/$host/disk"
    unshare --uts --mount sh -ec "hostname $host; mount --bind $site/$host/disk /run/local; slurmd -N $host"
done

until [[ $(sinfo --noheader --states=idle --responding --format='%D %t') == "${#hosts[@]} idle" ]]; do
    if ((SECONDS > 60)); then
        tail -n 20 $site/*.log $site/*/*.log >&2
        echo "with_slurm.sh: Slurm did not start" >&2
        exit 1
    fi
    sleep 0.1
done

"$@" # not by exec: process 1 has to collect the orphans
exit
