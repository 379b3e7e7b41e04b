# Snakemake applies this to every run.

# The workflow takes a lock of its own, which a killed run does not leave behind.
nolock: true
rerun-incomplete: true
# Not "code": that goes by a script's date, so a reinstall would rerun every simulation.
# Each job has a digest of the code that it runs among its params instead.
rerun-triggers: [mtime, params, input, software-env]
