"""Run the file in scripts/ that the job's param `script` names.

Snakemake could take that name from the param itself, but `--archive` then looks for a file named
"{params.script}". It archives the whole folder of a script, so this one lies above all the code.
"""

import runpy

snakemake = globals()["snakemake"]
runpy.run_path(f"{snakemake.scriptdir}/scripts/{snakemake.params.script}", {"snakemake": snakemake})
