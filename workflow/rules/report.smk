job = Jobs("summarize")


rule summarize:
    """Peaks, infections and deaths of every scenario, and what each measure averts."""
    input:
        job.reads(
            ensemble=each("<study>/{scenario}/ensemble.nc"),
            equations=each("<study>/{scenario}/equations.nc"),
            uncertain=each("<study>/{scenario}/uncertain.nc"),
            projection=each("<study>/{scenario}/projection.nc"),
        ),
    output:
        "<study>/summary.csv",
    log:
        "<study>/logs/summarize.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("summary:run")


job = Jobs("write_report")


rule write_report:
    """The study's report, in one file, and its headlines."""
    input:
        job.reads(
            summary="<study>/summary.csv",
            validation="<study>/validation.csv",
            claims=each("<study>/claims.csv"),
            figures=each("<study>/figures/{figure}.{suffix}"),
            ensemble=each("<study>/{scenario}/ensemble.nc"),
            theory=each("<study>/{scenario}/theory.nc"),
            equations=each("<study>/{scenario}/equations.nc"),
            uncertain=each("<study>/{scenario}/uncertain.nc"),
            stability=each("<study>/{scenario}/stability.nc"),
            sweep=each("<study>/{scenario}/sweep.nc"),
            forecasts=each("<study>/{scenario}/forecasts.nc"),
            fit=each("<study>/{scenario}/fit.nc"),
            projection=each("<study>/{scenario}/projection.nc"),
            snapshots=each("<study>/{scenario}/snapshots.nc"),
            animation=each("<study>/{scenario}/animation.gif"),
        ),
    output:
        report(
            "<study>/report.html",
            caption="../report/report.rst",
            category="Summary",
            labels={"name": "report"},
        ),
        "<study>/summary.txt",
    log:
        "<study>/logs/report.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("report:run")
