rule validate:
    """Printed values and the ratios of Eq. (48), each against its band."""
    input:
        planned("validate", "inputs"),
    output:
        report(
            f"{RESULTS}/validation.csv",
            caption="../report/validation.rst",
            category="Summary",
            labels={"name": "validation"},
        ),
    log:
        f"{LOGS}/validate.log",
    conda:
        ENVIRONMENT
    threads: planned("validate", "threads")
    resources:
        mem_mb=growing("validate", "mem_mb"),
        runtime=growing("validate", "runtime"),
    params:
        task=planned("validate", "task"),
        settings=planned("validate", "settings"),
        code=planned("validate", "code"),
    script:
        "../scripts/run_task.py"
