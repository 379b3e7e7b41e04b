rule ensemble:
    """Means, quantiles, estimators and spectrum, streamed over the batches."""
    input:
        planned("ensemble", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/ensemble.nc",
    log:
        f"{LOGS}/ensemble/{{scenario}}.log",
    conda:
        ENVIRONMENT
    threads: planned("ensemble", "threads")
    resources:
        mem_mb=growing("ensemble", "mem_mb"),
        runtime=growing("ensemble", "runtime"),
    params:
        task=planned("ensemble", "task"),
        settings=planned("ensemble", "settings"),
        code=planned("ensemble", "code"),
    script:
        "../scripts/run_task.py"


rule theory:
    """The predicted Se of a walker scenario, and linear theory at its measured R0."""
    input:
        planned("theory", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/theory.nc",
    log:
        f"{LOGS}/theory/{{scenario}}.log",
    conda:
        ENVIRONMENT
    threads: planned("theory", "threads")
    resources:
        mem_mb=growing("theory", "mem_mb"),
        runtime=growing("theory", "runtime"),
    params:
        task=planned("theory", "task"),
        settings=planned("theory", "settings"),
        code=planned("theory", "code"),
    script:
        "../scripts/run_task.py"
