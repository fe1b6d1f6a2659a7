PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint

demo: .venv/app-installed
	@$(BIN)/ramantui demo

test: .venv/dev-installed
	@$(BIN)/python -m compileall -q ramantui firmware_sim
	$(BIN)/python -m pytest -n auto

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/app-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

.venv/dev-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
	@touch $@ .venv/app-installed
