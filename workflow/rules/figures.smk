rule figure_data:
    """What a figure shows, where no scenario computes it."""
    input:
        planned("figure_data", "inputs"),
    output:
        f"{RESULTS}/figures/data/{{figure}}.nc",
    log:
        f"{LOGS}/figure_data/{{figure}}.log",
    conda:
        ENVIRONMENT
    threads: planned("figure_data", "threads")
    resources:
        mem_mb=growing("figure_data", "mem_mb"),
        runtime=growing("figure_data", "runtime"),
    params:
        task=planned("figure_data", "task"),
        settings=planned("figure_data", "settings"),
        code=planned("figure_data", "code"),
    script:
        "../scripts/run_task.py"


rule figure:
    """A figure as PNG and PDF, and its caption."""
    input:
        planned("figure", "inputs"),
    output:
        report(
            f"{RESULTS}/figures/{{figure}}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"name": "{figure}"},
        ),
        f"{RESULTS}/figures/{{figure}}.pdf",
        f"{RESULTS}/figures/{{figure}}.txt",
    log:
        f"{LOGS}/figure/{{figure}}.log",
    conda:
        ENVIRONMENT
    threads: planned("figure", "threads")
    resources:
        mem_mb=growing("figure", "mem_mb"),
        runtime=growing("figure", "runtime"),
    params:
        task=planned("figure", "task"),
        settings=planned("figure", "settings"),
        code=planned("figure", "code"),
    script:
        "../scripts/run_task.py"


rule snapshots:
    """The lattice of a scenario's first surviving run."""
    input:
        planned("snapshots", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/snapshots.nc",
    log:
        f"{LOGS}/snapshots/{{scenario}}.log",
    conda:
        ENVIRONMENT
    threads: planned("snapshots", "threads")
    resources:
        mem_mb=growing("snapshots", "mem_mb"),
        runtime=growing("snapshots", "runtime"),
    params:
        task=planned("snapshots", "task"),
        settings=planned("snapshots", "settings"),
        code=planned("snapshots", "code"),
    script:
        "../scripts/run_task.py"


rule animation:
    """Those snapshots as a GIF."""
    input:
        planned("animation", "inputs"),
    output:
        f"{RESULTS}/{{scenario}}/animation.gif",
    log:
        f"{LOGS}/animation/{{scenario}}.log",
    conda:
        ENVIRONMENT
    threads: planned("animation", "threads")
    resources:
        mem_mb=growing("animation", "mem_mb"),
        runtime=growing("animation", "runtime"),
    params:
        task=planned("animation", "task"),
        settings=planned("animation", "settings"),
        code=planned("animation", "code"),
    script:
        "../scripts/run_task.py"
