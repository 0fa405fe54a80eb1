# The cell model for a sample sheet. Nothing else depends on these rules, or reads the sheet.

from paper.planning.cells import Sheet

sheet = Sheet(plan.config)
CELLS = f"{RESULTS}/cells"


rule fit_cell:
    """One row. Its sweeps' runs are no outputs, so that Snakemake leaves them for the next try."""
    input:
        sheet.recording,
    output:
        f"{CELLS}/fits/{{cell}}/estimates.parquet",
    log:
        f"{RESULTS}/logs/cells/fits/{{cell}}.log",
    wildcard_constraints:
        cell=r"[\w-]+",
    conda:
        ENVIRONMENT
    threads: min(4, plan.config["resources"]["most_threads"])
    resources:
        mem_mb=on_retry(2000),
        runtime=on_retry(60),
    params:
        code=code_of("cells/fit_cell.py"),
        settings=sheet.fit_settings,
    script:
        "../scripts/cells/fit_cell.py"


rule cells:
    """Fit every row of the sheet that the config names as `cells`, and compare the groups."""
    input:
        lambda w: [f"{CELLS}/fits/{cell}/estimates.parquet" for cell in sheet.rows],
    output:
        page=report(f"{CELLS}/{PAGE}", category="Cells"),
        tables=expand(
            "{cells}/{table}.{ending}",
            cells=CELLS,
            table=["estimates", "comparison"],
            ending=["parquet", "csv"],
        ),
    log:
        f"{RESULTS}/logs/cells/summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_of("cells/compare_groups.py"),
        settings=sheet.summary_settings,
    script:
        "../scripts/cells/compare_groups.py"
