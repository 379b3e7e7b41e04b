rule write_report:
    """The study's report, in one file."""
    input:
        planned("write_report", "inputs"),
    output:
        report(
            f"{RESULTS}/report.html",
            caption="../report/report.rst",
            category="Summary",
            labels={"name": "report"},
        ),
    log:
        f"{LOGS}/report.log",
    conda:
        ENVIRONMENT
    threads: planned("write_report", "threads")
    resources:
        mem_mb=growing("write_report", "mem_mb"),
        runtime=growing("write_report", "runtime"),
    params:
        task=planned("write_report", "task"),
        settings=planned("write_report", "settings"),
        code=planned("write_report", "code"),
    script:
        "../scripts/run_task.py"
