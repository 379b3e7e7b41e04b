job = Jobs("validate")


rule validate:
    """Printed values and the ratios of Eq. (48), each against its band."""
    input:
        job.reads(
            ensemble=each("<study>/{scenario}/ensemble.nc"),
            data=each("<study>/figures/data/{figure}.nc"),
        ),
    output:
        report(
            "<study>/validation.csv",
            caption="../report/validation.rst",
            category="Summary",
            labels={"name": "validation"},
        ),
    log:
        "<study>/logs/validate.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("validation:run")


job = Jobs("judge_claims")


rule judge_claims:
    """Each claim of the papers, with its verdict and the numbers behind it."""
    input:
        job.reads(
            ensemble=each("<study>/{scenario}/ensemble.nc"),
            equations=each("<study>/{scenario}/equations.nc"),
            stability=each("<study>/{scenario}/stability.nc"),
            sweep=each("<study>/{scenario}/sweep.nc"),
            data=each("<study>/figures/data/{figure}.nc"),
        ),
    output:
        report(
            "<study>/claims.csv",
            caption="../report/claims.rst",
            category="Summary",
            labels={"name": "claims"},
        ),
    log:
        "<study>/logs/claims.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("claims:run")
