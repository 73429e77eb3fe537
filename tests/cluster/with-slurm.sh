#!/usr/bin/env bash
# Runs a command beside real SLURM daemons, in namespaces where only loopback exists. Needs root.
# Everything it starts ends with it, as the first process of its own PID namespace.
set -euo pipefail

if [ "${1:-}" != --inside ]; then
    state=$(mktemp -d)
    trap 'rm -rf "$state"' EXIT
    unshare --net --mount --pid --fork --kill-child --mount-proc bash "$0" --inside "$state" "$@"
    exit
fi
state=$2
shift 2

ip link set lo up
ip address add 127.0.0.2/8 dev lo # with only 127.0.0.1, the resolver reports no IPv4 at all
chmod 755 "$state"
mkdir "$state"/{etc,controller,node}
node=$(hostname -s)
cat >"$state/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
AccountingStorageType=accounting_storage/none
MpiDefault=none
MinJobAge=600
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
NodeName=$node NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
# The executor plugin strips SLURM_CONF, so the file has to be in its usual place.
mount --bind "$state/etc" /etc/slurm

(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --force --socket="$state/munge.socket" --key-file="$state/munge.key" \
    --pid-file="$state/munged.pid" --seed-file="$state/munge.seed" --log-file="$state/munged.log"
slurmctld
slurmd
for _ in $(seq 60); do
    if [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 0.5
done
tail "$state"/*.log >&2
echo "SLURM did not come up" >&2
exit 1
