#!/usr/bin/env bash
# Snakemake runs a copy of this in the working folder, so the Snakefile names the project's folder.
set -euo pipefail
cd "${FHNABC_PROJECT:-.}"
python -m pip install --requirement envs/requirements.txt
python -m pip install --no-deps --editable .
