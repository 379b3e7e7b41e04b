#!/usr/bin/env bash
# Run a study on a real one-node Slurm, and compare its arrays with those of a local run.
# Needs root and: apt-get install slurm-wlm munge iproute2. It is not part of `make test`.
# The daemons live in namespaces of their own: they see only loopback, and end with this script.
set -euo pipefail

if [[ $$ != 1 ]]; then
    exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi
hostname localhost
ip link set lo up
# Slurm looks addresses up with AI_ADDRCONFIG, which finds none if 127.0.0.1 is the only one.
ip address add 127.0.0.2/8 dev lo

export PATH="$(cd "$(dirname "$0")/../.." && pwd)/.venv/bin:$PATH"
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
mkdir state spool local cluster

mungekey --create --keyfile munge.key
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --log-file "$work/munge.log" --seed-file "$work/munge.seed"

# The plugin hides SLURM_CONF from srun, so the file must be in its usual place. Only we see this.
mkdir etc
mount --bind etc /etc/slurm
cat >etc/slurm.conf <<CONF
ClusterName=scirs
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$work/jobs.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
slurmctld
slurmd
for _ in $(seq 60); do
    [[ $(sinfo --noheader --format %T) == idle ]] && break
    sleep 1
done
sinfo

cat >study.yaml <<'STUDY'
name: flu
seed: 7
scenarios:
  town:
    disease: &flu
      incubation: {distribution: gamma, mean: 5, shape: 2}
      illness: {distribution: fixed, duration: 10}
      immunity: {distribution: exponential, mean: 35}
    simulation: {walkers: 150, lattice: 11, infection_probability: 0.9, steps: 500,
                 realizations: 90, batch_size: 30, threads: 2}
    equations: {R0: measured, horizon: 300}
  swept:
    disease: *flu
    simulation: {walkers: 150, lattice: 11, steps: 200, realizations: 10}
    sweep: {infection_probability: [0.5, 0.9]}
STUDY
(cd local && scirs run ../study.yaml --quiet all)
# An empty cache, so that the jobs also race to compile.
(cd cluster && NUMBA_CACHE_DIR=$work/cache scirs run ../study.yaml --profile slurm \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5 --quiet rules)

completed=$(grep -c JobState=COMPLETED jobs.txt)
echo "Slurm completed $completed jobs."
[[ $completed == 4 ]]
python - <<'COMPARE'
from pathlib import Path

import xarray as xr

files = sorted(Path("local").glob("results/**/*.nc"))
assert len(files) == 9, files
for path in files:
    twin = Path("cluster", *path.parts[1:])
    xr.testing.assert_identical(xr.load_dataset(path), xr.load_dataset(twin))
print(f"All {len(files)} NetCDF files are identical to those of the local run.")
COMPARE
cmp {local,cluster}/results/flu/validation.csv
umount /etc/slurm
cd / && rm -r "$work"
