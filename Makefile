PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c requirements.txt -e

.PHONY: run test lint requirements

run: .venv/run.done
	$(BIN)/metascope $(ARGS)

test: .venv/test.done
	@$(BIN)/python -c 'from tests.harness import chromium_on_path as f; raise SystemExit(not f())' \
		|| $(BIN)/playwright install --only-shell chromium \
		|| echo "No Chromium could be found or fetched: the browser tests will be skipped."
	$(BIN)/metascope compile
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec compose.yaml

# Needs uv. Resolving the extras first keeps the pins compatible with them.
PIN := uv pip compile pyproject.toml --universal --python-version 3.11 --no-header --no-annotate
requirements:
	$(PIN) --all-extras | $(PIN) --constraints - --quiet --output-file requirements.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "Metascope needs Python 3.11 or later: try make run PYTHON=python3.12"; exit 1; }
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
