job = Jobs("figure_data")


rule figure_data:
    """What a figure shows, where no scenario computes it."""
    input:
        job.reads(ensemble=each("<study>/{scenario}/ensemble.nc")),
    output:
        "<study>/figures/data/{figure}.nc",
    log:
        "<study>/logs/figure_data/{figure}.log",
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
        task("figure_data:run", "snapshots:run")


job = Jobs("figure")


rule figure:
    """A figure as PNG and PDF, and its caption."""
    input:
        job.reads(
            data=each("<study>/figures/data/{figure}.nc"),
            batches=each("<study>/{scenario}/batches/{batch}.nc"),
            ensemble=each("<study>/{scenario}/ensemble.nc"),
            theory=each("<study>/{scenario}/theory.nc"),
            equations=each("<study>/{scenario}/equations.nc"),
            uncertain=each("<study>/{scenario}/uncertain.nc"),
            stability=each("<study>/{scenario}/stability.nc"),
            sweep=each("<study>/{scenario}/sweep.nc"),
            forecasts=each("<study>/{scenario}/forecasts.nc"),
            fit=each("<study>/{scenario}/fit.nc"),
            projection=each("<study>/{scenario}/projection.nc"),
        ),
    output:
        report(
            "<study>/figures/{figure}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"name": "{figure}"},
        ),
        "<study>/figures/{figure}.pdf",
        "<study>/figures/{figure}.txt",
    log:
        "<study>/logs/figure/{figure}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("drawing:run")


job = Jobs("snapshots")


rule snapshots:
    """The walkers of a scenario's first surviving run."""
    input:
        job.reads(ensemble="<study>/{scenario}/ensemble.nc"),
    output:
        "<study>/{scenario}/snapshots.nc",
    log:
        "<study>/logs/snapshots/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("snapshots:run")


job = Jobs("animation")


rule animation:
    """Those snapshots as a GIF."""
    input:
        job.reads(snapshots="<study>/{scenario}/snapshots.nc"),
    output:
        "<study>/{scenario}/animation.gif",
    log:
        "<study>/logs/animation/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("animation:run")
