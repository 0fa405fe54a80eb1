rule verdicts:
    """One study's results beside the paper's."""
    input:
        history=plan.aggregate("{study}")["history"],
        published=relative_if_inside(PUBLISHED),
    output:
        f"{RESULTS}/verdicts/{{study}}.parquet",
    log:
        f"{RESULTS}/logs/verdicts/{{study}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        script=script_and_code("verdicts/judge_study.py"),
        settings=as_json(
            {"observation": plan.config["observation"], "path": observed_path(plan.config)}
        ),
    script:
        "../scripts/run_job.py"


rule reproduction:
    input:
        verdict_files(studies_with(SHOWN)),
    output:
        f"{RESULTS}/reproduction.parquet",
        report(
            f"{RESULTS}/reproduction.md",
            caption="../report/reproduction.rst",
            category="Verdicts",
        ),
    log:
        f"{RESULTS}/logs/reproduction.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        script=script_and_code("verdicts/reproduction_report.py"),
    script:
        "../scripts/run_job.py"
