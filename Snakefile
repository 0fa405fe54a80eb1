# Samson, Tamborrino and Tubikanec (arXiv:2405.17972), from the data to every figure and table.

from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/locate.smk"


PROJECT = project_folder(workflow.current_basedir)
ENTRIES = [PROJECT / "Snakefile", PROJECT / "workflow/Snakefile"]
IS_A_MODULE = Path(workflow.main_snakefile).resolve() not in ENTRIES

if not IS_A_MODULE:

    # With --directory or --snakefile, the working folder need not have a config of its own.
    configfile: bounded(Path("." if Path("config.yaml").exists() else PROJECT, "config.yaml"))


report: f"{PROJECT}/workflow/report/workflow.rst"


include: f"{PROJECT}/workflow/rules/start.smk"
include: f"{PROJECT}/workflow/rules/paper.smk"
include: f"{PROJECT}/workflow/rules/cells.smk"
include: f"{PROJECT}/workflow/rules/record.smk"
include: f"{PROJECT}/workflow/rules/own_model.smk"
include: f"{PROJECT}/workflow/rules/costs.smk"


rule all:
    """All 17 figures and 5 tables, and the reproduction report."""
    default_target: True
    input:
        default_files(),
