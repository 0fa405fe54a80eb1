executor: slurm

default-resources:
  # The two lines to edit. Leave one out to use the cluster's default.
  # slurm_account: my-account
  # slurm_partition: my-partition
  mem_mb: 2000 # each rule asks for its own memory and runtime
  runtime: 15

jobs: 200
cores: 1024 # without this, threads are capped at the login node's cores
local-cores: 2
retries: 2 # each with more threads, memory and time; a fit resumes from its checkpoint
latency-wait: 60

# The calibration's fits take a second each. One submission holds 50, and runs 4 at a time.
group-components:
  calibration: 50
resources:
  calibration_fits: 4
