PYTHON ?= python3
BIN := .venv/bin
RIDEPY := .venv-ridepy

.PHONY: install run test lint bench clean

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

run: install  ## Dispatch a morning in a generated town.
	$(BIN)/tripfit demo

test: install
	$(BIN)/pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install  ## Needs TRIPFIT_DATA; RidePy needs Boost's headers. See docs/benchmarks.md.
	-$(MAKE) $(RIDEPY)/installed
	$(BIN)/python -m benchmarks.rivals $$(test -f $(RIDEPY)/installed && echo --ridepy $(RIDEPY)/bin/python)

$(RIDEPY)/installed:
	$(PYTHON) -m venv $(RIDEPY)
	$(RIDEPY)/bin/pip install --quiet ridepy==2.10.1
	touch $@

clean:
	rm -rf .venv $(RIDEPY) out
