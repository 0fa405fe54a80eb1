from paper.planning.forecast import forecast_settings


rule plan:
    """Print each study's fits and core-hours, what is done, and the time on these cores."""
    log:
        f"{RESULTS}/logs/plan.log",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    params:
        settings=lambda w: forecast_settings(plan, CORES, lambda name: getattr(rules, name).input),
    script:
        "../scripts/planning/print_plan.py"
