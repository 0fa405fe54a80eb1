# Samson, Tamborrino and Tubikanec (arXiv:2405.17972), from the data to every figure and table.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

PROJECT = Path(workflow.snakefile).parent.resolve()
IS_A_MODULE = workflow.snakefile != workflow.main_snakefile

if not IS_A_MODULE:

    # With --directory or --snakefile, the working folder need not have a config of its own.
    configfile: Path("." if Path("config.yaml").exists() else PROJECT, "config.yaml")


report: "workflow/report/workflow.rst"


include: "workflow/rules/start.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/cells.smk"
include: "workflow/rules/record.smk"


rule all:
    """All 17 figures and 5 tables, and the reproduction report."""
    default_target: True
    input:
        plan.files_of(SIMULATION),
        rat_study_files,
        rules.reproduction.output,
