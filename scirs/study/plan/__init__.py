"""Work out a study's jobs: their files, settings and resources. Snakemake only schedules them."""
