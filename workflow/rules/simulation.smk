job = Jobs("simulate")


rule simulate:
    """A batch of seeded realizations: walkers, outbreaks or SIR on a graph, plain or for a sweep."""
    output:
        "<study>/{scenario}/batches/{batch}.nc",
    log:
        "<study>/logs/simulate/{scenario}/{batch}.log",
    priority: job.priority
    conda:
        job.conda
    threads: job.threads
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task(
            "walker_runs:run",
            "walker_points:run",
            "outbreak_runs:run",
            "outbreak_runs:points",
            "graph_runs:run",
            "graph_runs:points",
        )
