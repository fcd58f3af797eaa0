# docs/workflow.md says how to set a partition and an account.
executor: slurm
jobs: 64
# Memory and time double with each try.
retries: 2
latency-wait: 60
# squeue works with or without SLURM's accounting; without it, sacct would wait for ever.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
