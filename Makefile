PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
BOOTSTRAP := install --quiet --no-compile --disable-pip-version-check --requirement requirements/installer.txt

# uv installs no bytecode, so with this set every process would compile its imports afresh, for seconds.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: serve test test-wheel lint bench lock

serve: $(VENV)/.runtime  ## Start everything; pass flags as ARGS="--port 8080"
	@exec $(BIN)/wearplan serve $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder $(ARGS)

test-wheel: $(VENV)/.dev
	$(BIN)/pytest -m wheel tests/test_wheel.py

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
