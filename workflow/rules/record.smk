# The record of the published run. The paper's rules serve it twice more, each with another plan.

from paper.planning.published import Published
from paper.planning.record import TABLES
from paper.planning.refit import Refit

published, refit = Published(plan), Refit(plan)
PLANS.append(refit)


module of_published:
    snakefile:
        "paper.smk"
    config:
        {"plan": published}


use rule * from of_published exclude fit, aggregate, checks, bands, timings as published_*


module of_refit:
    snakefile:
        "runs.smk"
    config:
        {"plan": refit}


use rule * from of_refit exclude examples, predictive, likelihood as refit_*


rule unpack_runs:
    """In place of a study's fits."""
    input:
        published.unpacked_from,
    output:
        **published.aggregate("{study}"),
    log:
        f"{published.results}/logs/aggregates/{{study}}.log",
    wildcard_constraints:
        study="[^/]+",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("record/unpack.py"),
        settings=published.unpack_settings,
    script:
        "../scripts/record/unpack.py"


rule unpack_table:
    """In place of a measurement that needs the runs' machine or their data."""
    input:
        published.unpacked_from,
    output:
        history=f"{published.results}/aggregates/{{study}}.parquet",
    log:
        f"{published.results}/logs/aggregates/{{study}}.log",
    wildcard_constraints:
        study="|".join(TABLES),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("record/unpack.py"),
        settings=published.unpack_settings,
    script:
        "../scripts/record/unpack.py"


rule published:
    """The figures, tables and verdicts of the published run, from its record and with no fit."""
    input:
        lambda w: published.files_of(SIMULATION, RATS),
        rules.published_reproduction.output,
    output:
        f"{published.results}/README.md",
    log:
        f"{published.results}/logs/published.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("record/list_outputs.py"),
        settings=lambda w: published.index_settings(SIMULATION, RATS),
    script:
        "../scripts/record/list_outputs.py"


rule verify:
    """Refit a sample of the record's runs, or the config's `study`, and compare."""
    input:
        history=refit.verify_inputs,
    log:
        f"{refit.results}/verification.log",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("record/verify.py"),
        settings=refit.verify_settings,
    script:
        "../scripts/record/verify.py"


rule renew:
    """Refit the config's `study`, and put it into the record."""
    input:
        lambda w: refit.renew_inputs(of_refit.await_recordings),
    log:
        f"{refit.results}/renewal.log",
    retries: 0
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("record/renew.py"),
        config=untracked(refit.config),
        settings=refit.renew_settings,
    script:
        "../scripts/record/renew.py"
