PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
PEERS := .venv-bench

.PHONY: book test lint bench clean

book: $(READY)
	rm -rf _build/html _build/.doctrees _build/jupyter_execute
	$(BIN)/jupyter-book build . --all -W -n --keep-going

test: $(READY)
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: $(READY)
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check lib tests benchmarks book/_ext .ci conftest.py
	$(BIN)/python .ci/lint_pages.py
	$(BIN)/mypy

bench: $(PEERS)/ready
	$(PEERS)/bin/python benchmarks/run.py

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@

$(PEERS)/ready: benchmarks/requirements.txt pyproject.toml
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet -r benchmarks/requirements.txt -e .
	touch $@
