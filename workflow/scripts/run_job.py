"""Every rule's `script:`. It calls the script that the rule's params name."""

from paper.forking.client import run

run(globals()["snakemake"])
