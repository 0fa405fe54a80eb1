rule verdicts:
    """One study's results beside the paper's."""
    input:
        history=plan.aggregate("{study}")["history"],
        published="data/published.csv",
        code=code("claims.py", "tolerances.py", "verdicts.py"),
    output:
        f"{RESULTS}/verdicts/{{study}}.parquet",
    log:
        f"{RESULTS}/logs/verdicts/{{study}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=as_json(
            {"observation": plan.config["observation"], "path": observed_path(plan.config)}
        ),
    script:
        "../scripts/verdicts.py"


rule reproduction:
    input:
        verdict_files(PAPER_STUDIES),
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
    script:
        "../scripts/reproduction_report.py"
