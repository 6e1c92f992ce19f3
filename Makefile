PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmark

demo: .venv/installed
	$(BIN)/rasim run scenarios/synthetic-pjm.toml

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The peers hold xarray back, so they get an environment of their own. Pass options as ARGS="--quick".
benchmark: .venv-benchmarks/installed
	.venv-benchmarks/bin/python -m benchmarks $(ARGS)

.venv/pyvenv.cfg .venv-benchmarks/pyvenv.cfg:
	$(PYTHON) -m venv $(@D)

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed

.venv-benchmarks/installed: pyproject.toml | .venv-benchmarks/pyvenv.cfg
	.venv-benchmarks/bin/python -m pip install --quiet --editable ".[benchmarks]"
	touch $@
