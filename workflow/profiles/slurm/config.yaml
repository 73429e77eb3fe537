# Needs the `slurm` extra. Copy this folder to adapt it to your site: see docs/cluster.md.
executor: slurm
jobs: 200
scheduler: greedy
retries: 2 # each retry doubles a job's memory and quadruples its time
latency-wait: 60
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
