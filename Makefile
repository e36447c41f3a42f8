# .python-version is for Procfile hosts. Asked from outside the clone, pyenv does not insist on that version.
PYTHON ?= $(shell cd / && python3 -c 'import sys; print(sys.executable)' || echo python3)
BIN := .venv/bin

.PHONY: run test test-release install lint

# make run HOST=0.0.0.0 PORT=8001 STUDY=pilot
run: .venv/installed
	@exec $(BIN)/turnlab serve $(if $(STUDY),--dir "$(STUDY)") $(if $(filter command line,$(origin HOST)),--host "$(HOST)")

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

# Runs the slow tests and the docs' examples, and installs turnlab in every documented way. It needs the package index.
test-release: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 -m "install or docs or slow"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 14) else \
	  "turnlab needs Python 3.11 to 3.13. Name one, as in: make run PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing turnlab into .venv. The first time takes a minute or two."
	$(BIN)/python -m pip install --quiet --requirement requirements.txt --editable .
	@touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.txt
	@touch $@
