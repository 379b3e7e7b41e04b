job = Jobs("ensemble")


rule ensemble:
    """Means, quantiles, estimators and spectrum, streamed over the batches."""
    input:
        job.reads(batches=each("<study>/{scenario}/batches/{batch}.nc")),
    output:
        "<study>/{scenario}/ensemble.nc",
        "<study>/{scenario}/ensemble.csv",
    log:
        "<study>/logs/ensemble/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("ensemble:walkers", "ensemble:outbreaks", "ensemble:graph")


job = Jobs("theory")


rule theory:
    """The predicted Se of a walker scenario, and linear theory at its measured R0."""
    input:
        job.reads(ensemble="<study>/{scenario}/ensemble.nc"),
    output:
        "<study>/{scenario}/theory.nc",
    log:
        "<study>/logs/theory/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("theory:run")
