#!/usr/bin/env bash
# Snakemake runs this in the project's folder. In the YAML file, "." would be another one.
set -euo pipefail
python -m pip install --requirement envs/requirements.txt
python -m pip install --no-deps --editable .
