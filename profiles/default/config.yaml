# Used by every run.
scheduler: greedy
# Compare content, not dates, so that a shard rewritten unchanged is not recomputed.
max-checksum-file-size: 2000000000
# Lotka holds its own lock, which the system frees when a run is killed.
nolock: true
rerun-incomplete: true
# Each job hands its script to a warm worker, so a thread is all that it needs of Snakemake.
force-use-threads: true
