# scirs run STUDY.yaml --profile slurm
# Name an account or a partition on the command line:
#   --default-resources slurm_account=ACCOUNT slurm_partition=PARTITION
executor: slurm
jobs: 100
local-cores: 2
# Each retry doubles a job's memory and time.
retries: 2
keep-going: true
# Shared file systems can be slow to show a new file.
latency-wait: 60
