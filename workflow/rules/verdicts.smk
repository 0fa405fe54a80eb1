rule verdicts:
    """One study's results beside the paper's."""
    input:
        unpack(judged_tables),
        published=relative_if_inside(PUBLISHED),
    output:
        f"{RESULTS}/verdicts/{{study}}.parquet",
    log:
        f"{RESULTS}/logs/verdicts/{{study}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("verdicts/judge_study.py"),
        settings=lambda w: reporting.verdict_settings(plan, w.study),
    script:
        "../scripts/verdicts/judge_study.py"


rule reproduction:
    input:
        reported_verdicts,
        reported_recordings,
    output:
        parquet=f"{RESULTS}/reproduction.parquet",
        md=report(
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
        code=code_of("verdicts/reproduction_report.py"),
        settings=lambda w: as_json(
            {"missing": plan.missing_labels("recordings"), "from_record": plan.from_record}
        ),
    script:
        "../scripts/verdicts/reproduction_report.py"
