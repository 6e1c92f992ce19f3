PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint lowest benchmark

demo: .venv/installed
	$(BIN)/rasim run scenarios/synthetic-pjm.toml

test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The main commands, with each dependency at the lowest version that pyproject.toml allows.
lowest: .venv-lowest/installed
	NUMBA_CACHE_DIR="$(CURDIR)/.venv-lowest/cache" .venv-lowest/bin/python .ci/lowest.py commands

# The peers hold xarray back, so they get an environment of their own. Pass options as ARGS="--quick".
benchmark: .venv-benchmarks/installed
	.venv-benchmarks/bin/python -m benchmarks $(ARGS)

.venv/pyvenv.cfg .venv-benchmarks/pyvenv.cfg .venv-lowest/pyvenv.cfg:
	$(PYTHON) -m venv $(@D)

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed

.venv-lowest/installed: pyproject.toml | .venv-lowest/pyvenv.cfg
	.venv-lowest/bin/python .ci/lowest.py pins > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet --requirement .venv-lowest/pins.txt --editable .
	touch $@

.venv-benchmarks/installed: pyproject.toml | .venv-benchmarks/pyvenv.cfg
	.venv-benchmarks/bin/python -m pip install --quiet --editable ".[benchmarks]"
	touch $@
