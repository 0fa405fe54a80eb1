#!/usr/bin/env bash
# Fits one scenario under the present Python, in an environment made from envs/fhnabc.yaml, under
# `--sdm conda` and from an archive, and checks that all four give the same particles.
#
# Usage, with .venv activated: conda.sh
# Needs git and micromamba, and works in a temporary folder.
set -euo pipefail
tiny=$(realpath "$(dirname "$0")/../data/tiny.yaml")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
fhnabc init "$work/project"
cd "$work/project"
git init --quiet && git add . # Snakemake archives the files that git knows
run=runs/simulated_T20_dt0.02/structure-uniform-standard-2000/repeat1
fit() { # a Snakemake, the results' folder, and options
    "$1" "$2/$run/particles.parquet" --cores 1 --quiet rules "${@:3}" \
        --configfile "$tiny" --config "results=$2"
}

fit snakemake plain

micromamba create --yes --quiet --prefix "$work/env" --file envs/fhnabc.yaml
fit "$work/env/bin/snakemake" created

micromamba create --yes --quiet --prefix "$work/conda" --override-channels -c conda-forge conda
export PATH="$PATH:$work/conda/condabin"
fit snakemake deployed --sdm conda
snakemake --containerize > Dockerfile
grep -q 'snakemake==' Dockerfile

fit snakemake deployed --sdm conda --archive "$work/all.tar"
mkdir unpacked && tar -xf "$work/all.tar" -C unpacked
(cd unpacked && fit snakemake ../archived --sdm conda)

sed -i 's/tqdm==.*/tqdm==4.66.0/' envs/fhnabc.yaml
fit snakemake deployed --sdm conda --dry-run > changed.txt
grep -q 'will be created' changed.txt

python - $run <<'PYTHON'
import sys

from fhnabc import load_run

ways = ("plain", "created", "deployed", "archived")
particles = {way: load_run(f"{way}/{sys.argv[1]}").particles for way in ways}
differing = [way for way in ways if not particles[way].equals(particles["plain"])]
print(f"Other particles: {', '.join(differing)}." if differing else "All have the same particles.")
sys.exit(bool(differing))
PYTHON
