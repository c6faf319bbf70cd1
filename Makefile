PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-alone test-together lint bench dev

demo: $(VENV)/.base
	$(BIN)/islands solve instances/ledger-1000-30000.csv --time-limit 20 -o demo-plan.csv

# Two halves side by side. They share no compiled kernel, and only the second starts Ray.
ALONE := tests/core tests/ledger tests/tables tests/netting tests/debts tests/report

test: dev
	$(MAKE) -j2 test-alone test-together

test-alone:
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q -p no:cacheprovider $(ALONE)

test-together:
	$(BIN)/pytest -q $(addprefix --ignore=,$(ALONE))

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ONLY)

dev: $(VENV)/.dev

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
