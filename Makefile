PYTHON ?= python3
BIN := .venv/bin

# The checks start hundreds of processes, so Python must keep its bytecode. pip then need not compile it in advance.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := -m pip install --quiet --no-compile

.PHONY: demo test docs lint lowest benchmark quick-benchmark

demo: .venv/installed
	$(BIN)/rasim elcc --solve scenarios/pjm-method.toml

# The slowest files have few tests, so the default order would leave them to the end, with the other cores idle.
test: .venv/installed-dev
	$(BIN)/python -m pytest -n auto --dist loadfile --no-loadscope-reorder

# Runs the tutorial notebook and builds the manual into site/. A broken link or anchor fails the build.
docs: .venv/installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build --strict
	@echo "To read and search the manual, run this and open http://localhost:8000"
	@echo "  $(BIN)/python -m http.server --bind 127.0.0.1 --directory site"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The main commands, with each dependency at the lowest version that pyproject.toml allows. The runs are tiny, so
# the engine is compiled with little optimisation. With none, numba could not cache it.
lowest: .venv-lowest/installed
	NUMBA_OPT=1 NUMBA_LOOP_VECTORIZE=0 NUMBA_CACHE_DIR="$(CURDIR)/.venv-lowest/cache" .venv-lowest/bin/python .ci/lowest.py commands

# The peers hold xarray back, so they get an environment of their own. Pass options as ARGS="--quick".
benchmark: .venv-benchmarks/installed
	.venv-benchmarks/bin/python -m benchmarks $(ARGS)

# Tiny sizes, one core and no targets, to show that the benchmarks still run.
quick-benchmark: .venv/installed-dev
	$(BIN)/python -m benchmarks --quick --jobs 1

.venv/pyvenv.cfg .venv-benchmarks/pyvenv.cfg .venv-lowest/pyvenv.cfg:
	$(PYTHON) -m venv $(@D)

.venv/installed: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python $(INSTALL) --editable ".[dev]"
	touch $@ .venv/installed

.venv/installed-docs: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python $(INSTALL) --editable ".[docs]"
	touch $@ .venv/installed

# Both of those, in one step.
.venv/installed-all: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python $(INSTALL) --editable ".[dev,docs]"
	touch $@ .venv/installed .venv/installed-dev .venv/installed-docs

.venv-lowest/installed: pyproject.toml | .venv-lowest/pyvenv.cfg
	.venv-lowest/bin/python .ci/lowest.py pins > .venv-lowest/pins.txt
	.venv-lowest/bin/python $(INSTALL) --requirement .venv-lowest/pins.txt --editable .
	touch $@

.venv-benchmarks/installed: pyproject.toml | .venv-benchmarks/pyvenv.cfg
	.venv-benchmarks/bin/python -m pip install --quiet --editable ".[benchmarks]"
	touch $@
