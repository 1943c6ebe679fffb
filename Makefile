PYTHON ?= python3
BIN := .venv/bin
# INSTALLER=uv is several times as fast, but does not read pip's configuration.
INSTALLER ?= pip
INSTALL_pip := $(BIN)/pip install
INSTALL_uv := $(BIN)/pip install --quiet --constraint constraints.txt uv && $(BIN)/uv pip install --python .venv
INSTALL := $(INSTALL_$(INSTALLER)) --quiet --constraint constraints.txt

.PHONY: run test lint benchmark

# Flags for `harvest-frontier serve` go in ARGS, as in: make run ARGS="--port 9000"
run: .venv/.run
	$(BIN)/harvest-frontier serve $(ARGS)

test: .venv/.dev .venv/.compiled
	$(BIN)/python -m tests.chromium
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

benchmark: .venv/.dev
	$(BIN)/python -m benchmarks $(ARGS)

# Numba compiles the models' inner loops when they are first used, and keeps them. Or each test process would.
.venv/.compiled: $(wildcard solver/models/*/*.py solver/models/*/*/*.py solver/models/*/*/*/*.py) | .venv/.run
	$(BIN)/python -m app.jobs.preparing
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed. Name one with PYTHON=..." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable ".[dev]"
	@touch $@ .venv/.run
