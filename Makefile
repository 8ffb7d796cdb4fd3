PYTHON ?= python3
CORES ?= $(shell getconf _NPROCESSORS_ONLN)
CONFIG ?= quick
BIN := .venv/bin
READY := .venv/installed
STUDY := $(BIN)/contest study --cores $(CORES) --config
NAMED := $(filter-out config,$(basename $(notdir $(wildcard config/*.yaml))))

.PHONY: figures report redraw $(NAMED) install test quick-test lint docs dist bench schema pins

figures report: $(READY)
	$(STUDY) "$(CONFIG)"

# From the stored tables, as in: make redraw CONFIG=paper
redraw: $(READY)
	$(STUDY) "$(CONFIG)" --redraw

$(NAMED): $(READY)
	$(STUDY) $@

install: $(READY)

test: $(READY)
	$(BIN)/pytest --numprocesses $(CORES) --dist worksteal

quick-test: $(READY)
	$(BIN)/pytest --numprocesses $(CORES) --dist worksteal -m "not slow"

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

# Open site/index.html. The tutorials run as it is built.
docs: $(READY)
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . site

dist: $(READY)
	rm -rf dist
	$(BIN)/python -m build

# One thread for the baselines' matrix products, as for the product.
bench: $(READY)
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks $(CASES)

schema: $(READY)
	$(BIN)/python -m contest_lib.study.schema workflow/schemas/config.schema.json
	$(BIN)/python -m contest_lib.study.reference config/README.md

pins:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --quiet \
		--fork-strategy fewest --no-header --no-annotate --output-file constraints.txt

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[dev]"
	touch $@
