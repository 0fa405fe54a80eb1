"""Run the script that the job's param `script` names.

Snakemake could take that name from the param itself, but `--archive` then looks for a file that is
called "{params.script}".
"""

import runpy

snakemake = globals()["snakemake"]
runpy.run_path(f"{snakemake.scriptdir}/{snakemake.params.script}", {"snakemake": snakemake})
