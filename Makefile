PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
PYTEST = pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder $(ARGS)
BOOTSTRAP := install --quiet --no-compile --disable-pip-version-check --requirement requirements/installer.txt

# uv installs no bytecode, so with this set every process would compile its imports afresh, for seconds.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: serve test test-wheel test-versions test-lowest test-python-3.13 lint bench lock

serve: $(VENV)/.runtime  ## Start everything; pass flags as ARGS="--port 8080"
	@exec $(BIN)/wearplan serve $(ARGS)

test: $(VENV)/.dev
	$(BIN)/$(PYTEST)

test-wheel: $(VENV)/.dev
	$(BIN)/pytest -m wheel tests/test_wheel.py

test-versions: test-lowest test-python-3.13

# The lowest version of each dependency that pyproject.toml allows. Each numba needs a cache of its own.
LOWEST := $(VENV)/lowest
test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --all-extras pyproject.toml \
		-o $(LOWEST)/lowest.txt
	$(BIN)/uv pip install --quiet --python $(LOWEST) --requirement $(LOWEST)/lowest.txt --group dev --editable .
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/$(PYTEST)

# pyenv has a command python3.13 even while that version is not selected; the variable selects it.
test-python-3.13: $(BIN)/uv
	@if found=$$(PYENV_VERSION=3.13 python3.13 -c 'import sys; print(sys.executable)' 2>/dev/null); \
	then $(MAKE) test PYTHON="$$found" VENV=$(VENV)/python-3.13; \
	else echo "Skipped: Python 3.13 is not installed"; fi

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.dev
	$(INSTALL) --group bench --constraint requirements/dev.txt
	$(BIN)/python -m benchmarks $(ARGS)

lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header pyproject.toml \
		-o requirements/runtime.txt
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header pyproject.toml \
		--all-extras --group dev --constraint requirements/runtime.txt -o requirements/dev.txt

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "wearplan needs Python 3.11 or newer: try make PYTHON=python3.11")'
	@echo "Creating $(VENV) (first run only)"
	@$(PYTHON) -m venv --without-pip $(VENV)
	@# The environment's own pip takes ten seconds to set up, so it is only the second choice.
	@$(PYTHON) -m pip --python $(VENV) $(BOOTSTRAP) 2>/dev/null || { $(PYTHON) -m venv $(VENV) && $(BIN)/python -m pip $(BOOTSTRAP); }

$(VENV)/.runtime: requirements/runtime.txt pyproject.toml | $(BIN)/uv
	@$(INSTALL) --requirement $< --editable .
	@touch $@

$(VENV)/.dev: requirements/dev.txt $(VENV)/.runtime
	@$(INSTALL) --requirement $<
	@touch $@
