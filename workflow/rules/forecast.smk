job = Jobs("forecast_round")


rule forecast_round:
    """The fits and forecasts of many places, from the counts of one round."""
    input:
        job.reads(),
    output:
        "<study>/{scenario}/rounds/{batch}.nc",
    log:
        "<study>/logs/forecast_round/{scenario}/{batch}.log",
    priority: job.priority
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("forecast_round:run")


job = Jobs("hub_file")


rule hub_file:
    """One round, as a forecast hub takes it."""
    input:
        job.reads(rounds=each("<study>/{scenario}/rounds/{batch}.nc")),
    output:
        "<study>/{scenario}/hub/{submission}.csv",
    log:
        "<study>/logs/hub_file/{scenario}/{submission}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("forecast:hub_file")


job = Jobs("gather_forecasts")


rule gather_forecasts:
    """All rounds in one table, and their scores."""
    input:
        job.reads(rounds=each("<study>/{scenario}/rounds/{batch}.nc")),
    output:
        "<study>/{scenario}/forecasts.nc",
        "<study>/{scenario}/forecasts.csv",
        "<study>/{scenario}/scores.csv",
    log:
        "<study>/logs/gather_forecasts/{scenario}.log",
    priority: job.priority
    localrule: job.is_small
    conda:
        job.conda
    resources:
        **job.resources,
    params:
        **job.params,
    shell:
        task("forecast:gather")
