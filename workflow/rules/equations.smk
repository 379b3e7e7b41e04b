rule integrate:
    """The trajectory of the equations."""
    input:
        planned("integrate", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/equations.nc",
    log:
        f"{LOGS}/integrate/{{scenario}}.log",
    conda:
        ENVIRONMENT
    threads: planned("integrate", "threads")
    resources:
        mem_mb=growing("integrate", "mem_mb"),
        runtime=growing("integrate", "runtime"),
    params:
        task=planned("integrate", "task"),
        settings=planned("integrate", "settings"),
        code=planned("integrate", "code"),
    script:
        "../scripts/run_task.py"


rule stability:
    """The endemic state, growth rate, leading eigenvalue and Hopf points."""
    input:
        planned("stability", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/stability.nc",
    log:
        f"{LOGS}/stability/{{scenario}}.log",
    conda:
        ENVIRONMENT
    threads: planned("stability", "threads")
    resources:
        mem_mb=growing("stability", "mem_mb"),
        runtime=growing("stability", "runtime"),
    params:
        task=planned("stability", "task"),
        settings=planned("stability", "settings"),
        code=planned("stability", "code"),
    script:
        "../scripts/run_task.py"
