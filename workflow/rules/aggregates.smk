# Everything that a figure or table reads.


rule aggregate:
    input:
        runs=run_files,
        thetas=lambda w: THETAS[w.study] if w.study in coverage else [],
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
        config=CONFIG,
        settings=lambda w: plan.labels(w.study),
    script:
        "../scripts/aggregates/aggregate.py"


rule examples:
    """Figure 1's three paths and their summaries."""
    input:
        plan.check_folder,
    output:
        paths=f"{RESULTS}/aggregates/examples/paths.parquet",
        summaries=f"{RESULTS}/aggregates/examples/summaries.parquet",
        gaps=f"{RESULTS}/aggregates/examples/gaps.parquet",
    log:
        f"{RESULTS}/logs/aggregates/examples.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("aggregates/examples.py"),
        config=CONFIG,
        settings=as_json(
            {
                **plan.config["simulation"],
                "step": plan.config["sampler"]["sim_step"],
                "span_factor": plan.config["sampler"]["span_factor"],
                "other_theta": plan.config["views"]["other_theta"],
                "long_duration": plan.config["views"]["long_duration"],
            }
        ),
    script:
        "../scripts/aggregates/examples.py"


rule predictive:
    """Paths and summaries simulated under a recording's posterior."""
    input:
        unpack(lambda w: plan.aggregate(plan.scenarios[w.scenario].observation.name)),
        series=plan.series_file,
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
        config=CONFIG,
        settings=lambda w: plan.labels("rats"),
    script:
        "../scripts/aggregates/checks.py"


rule bands:
    """How well each recording's summaries are fitted, for the verdicts."""
    input:
        **plan.aggregate("recordings"),
        series=lambda w: [
            plan.observation_file(s.observation.name) for s in await_recordings("recordings")
        ],
    output:
        f"{RESULTS}/aggregates/bands.parquet",
    log:
        f"{RESULTS}/logs/aggregates/bands.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=on_retry(2000),
        runtime=on_retry(15),
    params:
        code=code_of("aggregates/bands.py"),
    script:
        "../scripts/aggregates/bands.py"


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
        config=CONFIG,
        settings=as_json(
            {
                "repetitions": plan.config["views"]["timing_repetitions"],
                "span_factor": plan.config["sampler"]["span_factor"],
            }
        ),
    script:
        "../scripts/aggregates/timings.py"
