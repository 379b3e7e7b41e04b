job = Jobs("start_fit")


rule start_fit:
    """Where a fit's chains start."""
    input:
        job.reads(),
    output:
        "<study>/{scenario}/start.nc",
    log:
        "<study>/logs/start_fit/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("fit_chains:start")


job = Jobs("sample_chain")


rule sample_chain:
    """One chain of draws from the posterior."""
    input:
        job.reads(start="<study>/{scenario}/start.nc"),
    output:
        "<study>/{scenario}/chains/{batch}.nc",
    log:
        "<study>/logs/sample_chain/{scenario}/{batch}.log",
    priority: job.priority
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("fit_chains:chain")


job = Jobs("fit")


rule fit:
    """The posterior of all chains or of Laplace's approximation, with its summary."""
    input:
        job.reads(
            start=each("<study>/{scenario}/start.nc"),
            chains=each("<study>/{scenario}/chains/{batch}.nc"),
        ),
    output:
        "<study>/{scenario}/fit.nc",
        "<study>/{scenario}/fit.csv",
    log:
        "<study>/logs/fit/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("fit:run")


job = Jobs("project")


rule project:
    """Projections from the fit of this scenario, or of the one that it is based on."""
    input:
        job.reads(fit=each("<study>/{scenario}/fit.nc")),
    output:
        "<study>/{scenario}/projection.nc",
        "<study>/{scenario}/projection.csv",
    log:
        "<study>/logs/project/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("fit_projection:run")
