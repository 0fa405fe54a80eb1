# Samson, Tamborrino and Tubikanec (arXiv:2405.17972), from the data to every figure and table.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")


# With --directory or --snakefile, the working folder need not have a config of its own.
configfile: Path("." if Path("config.yaml").exists() else workflow.basedir, "config.yaml")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/recordings.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/inference.smk"
include: "workflow/rules/aggregates.smk"
include: "workflow/rules/simulation_outputs.smk"
include: "workflow/rules/rat_outputs.smk"
include: "workflow/rules/extra_outputs.smk"
include: "workflow/rules/verdicts.smk"
include: "workflow/rules/cells.smk"


rule all:
    """All 17 figures and 5 tables, and the reproduction report."""
    default_target: True
    input:
        plan.files_of(SIMULATION),
        rat_study_files,
        rules.reproduction.output,


rule simulation_study:
    input:
        plan.files_of(SIMULATION),


rule rat_study:
    input:
        rat_study_files,


rule extras:
    """What the paper claims without showing, calibration, and the exact likelihood."""
    input:
        extras_files,
        verdict_files(UNSHOWN.studies),
        rules.reproduction.output,
