"""A whole run: starting Snakemake, following it, and what the Snakefile does before any rule."""
