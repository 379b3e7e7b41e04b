# `make` reproduces the papers. `make test` checks the code. Both need only Python 3.11 or newer.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --progress-bar off

.PHONY: all survey test lint schema benchmark

all: .venv/installed
	$(BIN)/snakemake --cores $(CORES) --quiet rules host reason
	@echo "The report: $(CURDIR)/results/paper/report.html"

# The map of the prediction's error, which takes some minutes more.
survey: .venv/installed
	$(BIN)/snakemake prediction-error --cores $(CORES) --quiet rules host reason
	@cat results/paper/figures/prediction-error.txt

test: lint
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

schema: .venv/installed
	$(BIN)/python -c 'import json, scirs.study.schema.study as s; print(json.dumps(s.json_schema(), indent=1))' > config/study.schema.json

benchmark: .venv/installed
	$(INSTALL) --quiet --constraint requirements.txt --editable ".[benchmark]"
	$(BIN)/python -m benchmarks.walkers
	$(BIN)/python -m benchmarks.equations
	$(BIN)/python -m benchmarks.sir
	$(BIN)/python -m benchmarks.sir_tools
	$(BIN)/python -m benchmarks.workflow

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("scirs needs Python 3.11 or newer. Try: make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@echo "Installing the pinned packages into .venv; this takes a minute or two."
	$(INSTALL) --quiet --requirement requirements.txt
	$(INSTALL) --quiet --no-deps --editable .
	@touch $@
