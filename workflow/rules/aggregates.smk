# Everything that a figure or table reads.


rule aggregate:
    input:
        runs=run_files,
    output:
        **plan.aggregate("{study}"),
    log:
        f"{RESULTS}/logs/aggregates/{{study}}.log",
    wildcard_constraints:
        study="[^/]+",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("aggregates/aggregate.py"),
        settings=lambda w: plan.labels(w.study),
    script:
        "../scripts/aggregates/aggregate.py"


rule examples:
    """Figure 1's three paths and their summaries."""
    output:
        paths=f"{RESULTS}/aggregates/examples/paths.parquet",
        summaries=f"{RESULTS}/aggregates/examples/summaries.parquet",
    log:
        f"{RESULTS}/logs/aggregates/examples.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("aggregates/examples.py"),
        settings=as_json(
            {
                **plan.config["simulation"],
                "step": plan.config["sampler"]["sim_step"],
                "span_factor": plan.config["sampler"]["span_factor"],
                "other_theta": plan.config["views"]["other_theta"],
            }
        ),
    script:
        "../scripts/aggregates/examples.py"


rule predictive:
    """Paths and summaries simulated under a recording's posterior."""
    input:
        series=plan.series_file,
        run=rules.fit.output,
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
        code=code_of("aggregates/predictive.py"),
        settings=as_json(
            {key: plan.config["views"][key] for key in ("summary_draws", "path_draws", "snippet")}
        ),
    script:
        "../scripts/aggregates/predictive.py"


rule checks:
    """The model check of every recording."""
    input:
        runs=lambda w: [file for s in await_recordings("rats") for file in run_with_series(s)],
    output:
        f"{RESULTS}/aggregates/checks.parquet",
    log:
        f"{RESULTS}/logs/aggregates/checks.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=on_retry(2000),
        runtime=on_retry(15),
    params:
        code=code_of("aggregates/checks.py"),
        settings=lambda w: as_json([s.observation.labels for s in plan.obtained("rats")]),
    script:
        "../scripts/aggregates/checks.py"


rule timings:
    """Table 4's measurements."""
    input:
        series=plan.observation_files("grid"),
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
        code=code_of("aggregates/timings.py"),
        settings=as_json(
            {
                "repetitions": plan.config["views"]["timing_repetitions"],
                "span_factor": plan.config["sampler"]["span_factor"],
            }
        ),
    script:
        "../scripts/aggregates/timings.py"
