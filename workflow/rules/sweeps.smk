rule solve_points:
    """The equations at a batch of a sweep's points."""
    input:
        planned("solve_points", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/solutions/{{batch}}.nc",
    log:
        f"{LOGS}/solve_points/{{scenario}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    threads: planned("solve_points", "threads")
    resources:
        mem_mb=growing("solve_points", "mem_mb"),
        runtime=growing("solve_points", "runtime"),
    params:
        task=planned("solve_points", "task"),
        settings=planned("solve_points", "settings"),
        code=planned("solve_points", "code"),
    script:
        "../scripts/run_task.py"


rule sweep:
    """One file over the swept dimensions."""
    input:
        planned("sweep", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/sweep.nc",
    log:
        f"{LOGS}/sweep/{{scenario}}.log",
    conda:
        ENVIRONMENT
    threads: planned("sweep", "threads")
    resources:
        mem_mb=growing("sweep", "mem_mb"),
        runtime=growing("sweep", "runtime"),
    params:
        task=planned("sweep", "task"),
        settings=planned("sweep", "settings"),
        code=planned("sweep", "code"),
    script:
        "../scripts/run_task.py"
