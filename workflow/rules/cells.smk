# A sample sheet of cells. Nothing else depends on these rules, or reads the sheet.

from paper.planning.cells import RESULT_FILES, Sheet

sheet = Sheet(plan.config)
CELLS = f"{RESULTS}/cells"
CELL_TABLES = [
    f"{CELLS}/{table}.{ending}"
    for table in ("estimates", "quantities", "rates", "comparison")
    for ending in ("parquet", "csv")
]
SUMMARY = untracked({"summary": [f"{CELLS}/{PAGE}", *CELL_TABLES]})


rule measure_cell:
    """What one row's sweeps show, without any model."""
    input:
        sheet.recording,
    output:
        f"{CELLS}/{RESULT_FILES['none']}",
    log:
        f"{RESULTS}/logs/cells/measures/{{cell}}.log",
    wildcard_constraints:
        cell=r"[\w-]+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=on_retry(2000),
        runtime=on_retry(10),
    params:
        code=code_of("cells/measure_cell.py"),
        config=SUMMARY,
        settings=sheet.measure_settings,
    script:
        "../scripts/cells/measure_cell.py"


rule fit_cell:
    """One row. Its sweeps' runs are no outputs, so that Snakemake leaves them for the next try."""
    input:
        sheet.recording,
    output:
        f"{CELLS}/{RESULT_FILES['cell']}",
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
        config=SUMMARY,
        settings=sheet.fit_settings,
    script:
        "../scripts/cells/fit_cell.py"


rule fit_neuron:
    """One row under the neuron model. Its run is no output either."""
    input:
        sheet.recording,
    output:
        f"{CELLS}/{RESULT_FILES['neuron']}",
    log:
        f"{RESULTS}/logs/cells/neurons/{{cell}}.log",
    wildcard_constraints:
        cell=r"[\w-]+",
    conda:
        ENVIRONMENT
    threads: min(4, plan.config["resources"]["most_threads"])
    resources:
        mem_mb=on_retry(2000),
        runtime=on_retry(60),
    params:
        code=code_of("cells/fit_neuron.py"),
        config=SUMMARY,
        settings=sheet.fit_settings,
    script:
        "../scripts/cells/fit_neuron.py"


rule cells:
    """Measure and fit every row of the sheet that the config names, and compare the groups."""
    input:
        lambda wildcards: [f"{CELLS}/{file}" for file in sheet.result_files()],
    output:
        page=report(f"{CELLS}/{PAGE}", category="Cells"),
        tables=CELL_TABLES,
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
