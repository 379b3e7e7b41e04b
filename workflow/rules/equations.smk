job = Jobs("integrate")


rule integrate:
    """The trajectory of the equations. They read the ensemble if R0 is measured."""
    input:
        job.reads(ensemble=each("<study>/{scenario}/ensemble.nc")),
    output:
        "<study>/{scenario}/equations.nc",
        "<study>/{scenario}/equations.csv",
    log:
        "<study>/logs/integrate/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("equations:run", "tree:run")


job = Jobs("stability")


rule stability:
    """The endemic state, growth rate, leading eigenvalue and Hopf points."""
    input:
        job.reads(ensemble=each("<study>/{scenario}/ensemble.nc")),
    output:
        "<study>/{scenario}/stability.nc",
    log:
        "<study>/logs/stability/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("equations:stability")


job = Jobs("vary")


rule vary:
    """The equations over their uncertain inputs: bands, and which input matters most."""
    input:
        job.reads(),
    output:
        "<study>/{scenario}/uncertain.nc",
        "<study>/{scenario}/uncertain.csv",
    log:
        "<study>/logs/vary/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("uncertain:run")
