# Every rule's `script:`. Snakemake reruns all jobs when this file changes, so it stays a stub.
from paper.job import run

run(globals()["snakemake"])
