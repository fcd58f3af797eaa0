"""What running on disk needs: configs, jobs, result folders, and starting Snakemake."""
