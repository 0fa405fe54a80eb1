#!/usr/bin/env bash
# Runs the demo through a real Slurm on this machine, cancels one fit midway, and compares all
# particles with those of a local run. Then it checks that the demo's calibration is one submission.
# Slurm lives in private namespaces and leaves nothing behind.
#
# Usage, as root, in a project's folder: slurm_demo.sh LOCAL_RESULTS
# Needs Debian's slurm-wlm, munge and iproute2, and the project's environment on the PATH.
set -euo pipefail
if [ $$ != 1 ]; then
    exec unshare --net --uts --mount --pid --mount-proc --kill-child bash "$0" "$@"
fi
local_results=${1:?Give the results of a local demo, such as results/demo}
results=results/slurm_demo
[ ! -e $results ] || { echo "Remove $results first." >&2; exit 2; }

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address, Slurm resolves nothing
state=/etc/slurm                  # the plugin drops SLURM_CONF
mount -t tmpfs -o mode=755 slurm $state
cat > $state/slurm.conf <<CONF
ClusterName=demo
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
MinJobAge=600
NodeName=localhost CPUs=$(nproc) RealMemory=8000
PartitionName=demo Nodes=localhost Default=YES State=UP
CONF
mungekey --create --keyfile $state/munge.key
munged --force --key-file $state/munge.key --socket $state/munge.socket \
    --pid-file $state/munge.pid --log-file $state/munge.log --seed-file $state/munge.seed
slurmctld
slurmd

cancel_one_fit() {
    while sleep 0.5; do
        while read -r job scenario; do
            if compgen -G "$results/runs/*/*/*/checkpoint-*" | tr / _ |
                grep -qF "${scenario#*wildcards_}"; then
                scancel "$job"
                return
            fi
        done < <(squeue --noheader --states RUNNING --format '%i %k' | grep rule_fit)
    done
}
cancel_one_fit &

submit() {
    snakemake "$@" --profile profiles/slurm --configfile workflow/presets/demo.yaml \
        --config results=$results --slurm-status-command squeue --slurm-no-account \
        --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 5
}
submit

python - "$local_results/runs" $results/runs <<'PYTHON'
import sys
from pathlib import Path

from fhnabc import load_run

local, slurm = map(Path, sys.argv[1:])
runs = [file.parent.relative_to(slurm) for file in slurm.rglob("particles.parquet")]
same = sum(load_run(local / run).particles.equals(load_run(slurm / run).particles) for run in runs)
resumed = sum("Resuming" in log.read_text() for log in slurm.parent.glob("logs/runs/**/*.log"))
print(f"{same} of {len(runs)} runs have the local particles. {resumed} resumed after a cancel.")
sys.exit(not (same == len(runs) and resumed))
PYTHON

submit extrafig5 --resources calibration_fits=2 2>&1 | tee $results/calibration.log # for 2 cores
submissions=$(grep -c 'has been submitted' $results/calibration.log)
echo "The calibration took $submissions submission(s)."
[ "$submissions" = 1 ]
