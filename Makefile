PYTHON ?= python3
BIN := .venv/bin
RIDEPY := .venv-ridepy

.PHONY: install run serve stack test test-slow integration lint bench clean

# Each target installs only what it needs. pip would compile the libraries on one core, and their
# own tests with them.
define install
$(BIN)/pip install --quiet --no-compile --editable '$(1)'
@$(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib || true
endef
PYTEST := $(BIN)/pytest --dist worksteal

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-tripfit: pyproject.toml | $(BIN)/pip
	$(call install,.)
	touch $@

.venv/has-test: pyproject.toml | $(BIN)/pip
	$(call install,.[test])
	touch .venv/has-tripfit $@

.venv/has-dev: pyproject.toml | $(BIN)/pip
	$(call install,.[dev])
	touch .venv/has-tripfit .venv/has-test $@

install: .venv/has-dev  ## All that a contributor needs.

run: .venv/has-tripfit  ## Dispatch a morning in a generated town.
	$(BIN)/tripfit demo

serve: .venv/has-tripfit  ## The whole system in one process, on SQLite.
	$(BIN)/tripfit serve --map demo --vehicles 80 --capacity 6 --demo-traffic --traffic 1 \
		--confirm-stops --on-time 95 --window 600 --log-level warning

stack: .venv/has-test  ## Kafka, Postgres and the four services as local processes. See docs/deploying.md.
	$(BIN)/python -m stack $(ARGS)

# These three share out all the tests between them.
test: .venv/has-test  ## Needs no Java, Docker, browser or data.
	$(PYTEST) --numprocesses auto -m 'not integration and not slow'

test-slow: .venv/has-test  ## The slowest: whole runs, a browser, and the data in TRIPFIT_DATA.
	$(PYTEST) --numprocesses 2 -m 'not integration and slow'

integration: .venv/has-test  ## On a real broker and database. See docs/deploying.md.
	$(BIN)/pytest -m integration

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install  ## Needs TRIPFIT_DATA; RidePy needs Boost's headers. See docs/benchmarks.md.
	$(BIN)/python -m benchmarks.dispatch
	-$(MAKE) $(RIDEPY)/installed
	$(BIN)/python -m benchmarks.rivals $$(test -f $(RIDEPY)/installed && echo --ridepy $(RIDEPY)/bin/python)

$(RIDEPY)/installed:
	$(PYTHON) -m venv $(RIDEPY)
	$(RIDEPY)/bin/pip install --quiet ridepy==2.10.1
	touch $@

clean:
	rm -rf .venv $(RIDEPY) out
