PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

.PHONY: demo setup test test-slow lint pins publish

demo: $(INSTALLED)
	$(BIN)/snakemake --cores $(CORES) --configfile workflow/presets/demo.yaml --quiet rules
	@echo "The demo's figures are in results/demo/figures, and its tables in results/demo/tables."

setup: $(INSTALLED)

test: $(INSTALLED)
	$(PYTEST) -m "not slow"

test-slow: $(INSTALLED)
	$(PYTEST) -m slow

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow/Snakefile workflow/rules
	$(BIN)/snakemake --lint

# Redraws the record, and copies its figures, tables and report into the manual.
publish: $(INSTALLED)
	$(BIN)/snakemake published --cores $(CORES) --quiet rules
	$(BIN)/python docs/shrink_figures.py results
	cp results/published/tables/*.md results/published/reproduction.md docs/results/
	$(if $(wildcard results/published/extras/*.md),cp results/published/extras/*.md docs/results/)

# Needs uv.
pins:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file envs/requirements.txt
	pins=$$(uv pip compile pyproject.toml --extra formats --constraints envs/requirements.txt \
		--python-version 3.11 --python-platform linux --no-header --no-annotate --quiet) && \
		head=$$(sed '/^  - pip:/q' envs/fhnabc.yaml) && \
		{ echo "$$head"; printf '      - %s\n' $$pins; } > envs/fhnabc.yaml

$(INSTALLED): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"fhnabc needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
