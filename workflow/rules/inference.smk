resource_scopes:
    calibration_fits="local",  # a limit holds within each submission


rule fit:
    """One scenario. Its checkpoint is no output, so that Snakemake leaves it for the next try."""
    input:
        series=plan.series_file,
        earlier_turn=plan.earlier_turn,
    output:
        particles=f"{RESULTS}/runs/{{scenario}}/particles.parquet",
        iterations=f"{RESULTS}/runs/{{scenario}}/iterations.parquet",
        fitted=f"{RESULTS}/runs/{{scenario}}/{SERIES_FILE}",
        origin=f"{RESULTS}/runs/{{scenario}}/{ORIGIN_FILE}",
    log:
        f"{RESULTS}/logs/runs/{{scenario}}.log",
    priority: plan.priority
    group:
        lambda wildcards: "calibration" if plan.is_of_calibration(wildcards) else None
    conda:
        ENVIRONMENT
    threads: lambda wildcards, attempt: plan.needs(wildcards.scenario, attempt).threads
    resources:
        # Naming `input` makes Snakemake wait for the series, whose length counts.
        mem_mb=lambda wildcards, input, attempt: plan.needs(wildcards.scenario, attempt).mem_mb,
        runtime=lambda wildcards, input, attempt: plan.needs(wildcards.scenario, attempt).runtime,
        calibration_fits=lambda wildcards: int(plan.is_of_calibration(wildcards)),
    params:
        code=lambda wildcards: plan.fit_code(wildcards.scenario),
        config=lambda wildcards, output: {"basis": plan.basis(wildcards.scenario)},
        settings=plan.fit_settings,
    script:
        "../scripts/inference/fit.py"


rule likelihood:
    """The posterior under the splitting scheme's exact likelihood, for each observation step."""
    input:
        series=plan.observation_files("steps"),
    output:
        f"{RESULTS}/aggregates/likelihood.parquet",
    log:
        f"{RESULTS}/logs/aggregates/likelihood.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=on_retry(1500),
        runtime=on_retry(15),
    params:
        code=code_of("inference/exact_posteriors.py"),
        settings=as_json(
            {
                "prior": plan.config["priors"]["uniform"],
                "draws": plan.config["extras"]["likelihood_draws"],
                "seed": plan.config["sampler"]["seed"],
            }
        ),
    script:
        "../scripts/inference/exact_posteriors.py"
