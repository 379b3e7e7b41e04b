job = Jobs("solve_points")


rule solve_points:
    """The equations at a batch of a sweep's points. They read the runs if R0 is measured."""
    input:
        job.reads(batches=each("<study>/{scenario}/batches/{batch}.nc")),
    output:
        "<study>/{scenario}/solutions/{batch}.nc",
    log:
        "<study>/logs/solve_points/{scenario}/{batch}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    threads: job.threads
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("equations:points", "tree:points")


job = Jobs("sweep")


rule sweep:
    """One file over the swept dimensions, with what is averted against the scenario's base."""
    input:
        job.reads(
            batches=each("<study>/{scenario}/batches/{batch}.nc"),
            solutions=each("<study>/{scenario}/solutions/{batch}.nc"),
            ensemble=each("<study>/{scenario}/ensemble.nc"),
            equations=each("<study>/{scenario}/equations.nc"),
        ),
    output:
        "<study>/{scenario}/sweep.nc",
        "<study>/{scenario}/sweep.csv",
    log:
        "<study>/logs/sweep/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("sweep:run")
