"""What each job does: read files, call the science, and write files.

A task is a function `(outputs, threads, **settings)`. Its settings are plain data, so that
Snakemake can tell when they change.
"""
