PYTHON ?= python3
BIN := .venv/bin

# Many container images set this, and each of the tests' processes would then compile every library afresh.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run quick test every-test image-layers lint bench constraints

run: .venv/runs
	@$(BIN)/friday run $(SCENARIO)

quick: lint
	$(BIN)/pytest -n 2 --dist loadgroup -m 'not process'

# pip and mypy use one core, so Docker builds on the other.
test:
	@$(MAKE) --no-print-directory --jobs 2 every-test image-layers

# One worker takes the browsers and containers. The others often wait for a server too, so there are more than cores.
every-test: lint
	$(BIN)/pytest -n 4 --dist loadgroup

image-layers:
	@.ci/image-layers

lint: .venv/develops
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/competes
	$(BIN)/python -m benchmarks $(ONLY)

# Pins the versions that are installed now.
constraints: .venv/competes
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Friday needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/runs: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[all]'
	@touch $@

.venv/develops: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --constraint constraints.txt --editable '.[all,dev]'
	@touch $@ .venv/runs

.venv/competes: .venv/develops
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[rivals]'
	@touch $@
