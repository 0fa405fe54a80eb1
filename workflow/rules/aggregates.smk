# Everything that a figure or table reads.


rule aggregate:
    input:
        runs=run_files,
        code=code("posterior.py"),
    output:
        **plan.aggregate("{selection}"),
    log:
        f"{RESULTS}/logs/aggregates/{{selection}}.log",
    wildcard_constraints:
        selection="[^/]+",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=lambda w: plan.labels(w.selection),
    script:
        "../scripts/aggregate.py"


rule examples:
    """Figure 1's three paths and their summaries."""
    input:
        code=code("curves.py", "splitting.py", "summaries/*.py"),
    output:
        paths=f"{RESULTS}/aggregates/examples/paths.parquet",
        summaries=f"{RESULTS}/aggregates/examples/summaries.parquet",
    log:
        f"{RESULTS}/logs/aggregates/examples.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=as_json(
            {
                **plan.config["simulation"],
                "step": plan.config["sampler"]["sim_step"],
                "span_factor": plan.config["sampler"]["span_factor"],
                "other_theta": plan.config["views"]["other_theta"],
            }
        ),
    script:
        "../scripts/examples.py"


rule predictive:
    """Paths and summaries simulated under a recording's posterior."""
    input:
        series=plan.series_file,
        run=rules.fit.output,
        code=code("curves.py", "posterior.py"),
    output:
        paths=f"{RESULTS}/aggregates/predictive/{{scenario}}/paths.parquet",
        summaries=f"{RESULTS}/aggregates/predictive/{{scenario}}/summaries.parquet",
    log:
        f"{RESULTS}/logs/predictive/{{scenario}}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=on_retry(2000),
        runtime=on_retry(15),
    params:
        settings=as_json(
            {key: plan.config["views"][key] for key in ("summary_draws", "path_draws", "snippet")}
        ),
    script:
        "../scripts/predictive.py"


rule timings:
    """Table 4's measurements."""
    input:
        series=plan.observation_files("grid"),
        code=code("summaries/*.py"),
    output:
        f"{RESULTS}/aggregates/timings.parquet",
    log:
        f"{RESULTS}/logs/aggregates/timings.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=on_retry(1500),
        runtime=on_retry(15),
    params:
        settings=as_json(
            {
                "repetitions": plan.config["views"]["timing_repetitions"],
                "span_factor": plan.config["sampler"]["span_factor"],
            }
        ),
    script:
        "../scripts/timings.py"
