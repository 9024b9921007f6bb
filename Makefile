PYTHON ?= python3
VENV ?= .venv
EXAMPLE ?= tributary
MARKS ?= not long
BIN := $(VENV)/bin
# The installs below compile nothing, so each module must be kept once it is first imported.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-long lint bench docs site notebook
run: $(VENV)/.run
	$(BIN)/evohydro run $(EXAMPLE)

# MARKS= adds the long tests, in one session.
test: $(VENV)/.test
	$(BIN)/pytest -q -n 2 --dist worksteal -m "$(MARKS)"

test-long: $(VENV)/.test
	$(BIN)/pytest -q -n 2 --dist worksteal -m long

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: $(VENV)/.run
	$(BIN)/python -m docs.make_reference

site: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

# Saves the notebook's outputs, and the picture of its front. The tests only run its code.
notebook: $(VENV)/.notebook
	$(BIN)/python -m docs.run_notebook

# Pywr declares an older pandas than it needs, so it comes without its requirements.
bench: $(VENV)/.bench
	$(BIN)/python -m pip install --quiet --no-deps -c constraints.txt pywr
	$(BIN)/python -m benchmarks $(BENCH)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -c constraints.txt -e .
	touch $@

$(VENV)/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -c constraints.txt -e '.[$*]'
	touch $@
