PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: book test lint clean

book: $(READY)
	rm -rf _build/html _build/.doctrees _build/jupyter_execute
	$(BIN)/jupyter-book build . --all -W -n --keep-going

test: $(READY)
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: $(READY)
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check lib tests book/_ext .ci conftest.py
	$(BIN)/python .ci/lint_pages.py
	$(BIN)/mypy

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	touch $@
