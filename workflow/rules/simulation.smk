rule simulate:
    """A batch of seeded realizations."""
    input:
        planned("simulate", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/batches/{{batch}}.nc",
    log:
        f"{LOGS}/simulate/{{scenario}}/{{batch}}.log",
    conda:
        ENVIRONMENT
    threads: planned("simulate", "threads")
    resources:
        mem_mb=growing("simulate", "mem_mb"),
        runtime=growing("simulate", "runtime"),
    params:
        task=planned("simulate", "task"),
        settings=planned("simulate", "settings"),
        code=planned("simulate", "code"),
    script:
        "../scripts/run_task.py"
