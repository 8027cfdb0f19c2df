SUPPORTED := import sys, platform; intel_mac = (sys.platform, platform.machine()) == ("darwin", "x86_64"); \
	sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13 if intel_mac else 14))
PYTHON ?= $(shell for each in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$each -c '$(SUPPORTED)' 2>/dev/null && echo $$each && exit; done; echo python3)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c requirements.txt -e

.PHONY: run test test-slow lint requirements

run: .venv/run.done
	$(BIN)/metascope $(ARGS)

test: .venv/test.done
	@$(BIN)/python -c 'from tests.harness import chromium_on_path as f; raise SystemExit(not f())' \
		|| $(BIN)/playwright install --only-shell chromium \
		|| echo "No Chromium could be found or fetched: the browser tests will be skipped."
	$(BIN)/metascope compile
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow" $(ARGS)

# Long walks and slow numerics; then the wheels and the version floors, which need a package index.
test-slow: .venv/dev.done
	$(BIN)/metascope compile
	$(BIN)/pytest -n 2 -m slow $(ARGS)
	$(BIN)/python -m tests.platforms

node_modules/done: package.json package-lock.json
	npm ci --silent --no-audit --no-fund
	@touch $@

lint: .venv/dev.done node_modules/done
	node_modules/.bin/eslint assets/js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec compose.yaml

# Resolving the extras first keeps the pins compatible with them.
PIN := $(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate
requirements: .venv/dev.done
	$(PIN) --all-extras | $(PIN) --constraints - --quiet --output-file requirements.txt

$(BIN)/python:
	@$(PYTHON) -c '$(SUPPORTED)' \
		|| { echo "Metascope needs Python 3.11 to 3.14 (to 3.13 on an Intel Mac): try make run PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv \
		|| { rm -rf .venv; echo "On Debian or Ubuntu, install python3-venv first."; exit 1; }

.venv/run.done: EXTRAS :=
.venv/test.done: EXTRAS := [test,redis]
.venv/dev.done: EXTRAS := [test,redis,dev]
.venv/dev.done: COVERS := .venv/test.done
.venv/%.done: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing into .venv, which takes a minute or two the first time."
	$(INSTALL) '.$(EXTRAS)'
	@touch $(COVERS) $@
