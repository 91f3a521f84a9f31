PYTHON ?= python3
BIN := .venv/bin
RIDEPY := .venv-ridepy

.PHONY: install run serve stack test integration lint bench clean

install: .venv/installed

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

run: install  ## Dispatch a morning in a generated town.
	$(BIN)/tripfit demo

serve: install  ## The whole system in one process, on SQLite.
	$(BIN)/tripfit serve --map demo --vehicles 80 --capacity 6 --demo-traffic --log-level warning

stack: install  ## Kafka, Postgres and the four services as local processes. See docs/deploying.md.
	$(BIN)/python -m stack $(ARGS)

test: install  ## Needs no Java, Docker or data.
	$(BIN)/pytest --ignore tests/integration

integration: install  ## On a real broker and database. See docs/deploying.md.
	$(BIN)/pytest tests/integration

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
