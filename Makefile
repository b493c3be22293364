PYTHON ?= python3
BIN := .venv/bin
PORT ?= 8000
PYTEST_ARGS ?= -q --numprocesses=2 --dist=loadfile

# Tests and labs start many processes, and each would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo serve test lint benchmarks requirements

demo: .venv/.runtime
	$(BIN)/heliocal demo --data-dir heliocal-demo --port $(PORT)

serve: .venv/.runtime
	$(BIN)/heliocal serve --port $(PORT)

test: .venv/.development
	@sh tests/install-browser
	$(BIN)/pytest $(PYTEST_ARGS)

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python manage.py makemigrations --check --dry-run

benchmarks: .venv/.development
	$(BIN)/python -m benchmarks

# Pins what pyproject.toml allows, for every platform.
requirements: .venv/.development
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra server --extra s3 pyproject.toml --output-file requirements.txt
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra server --extra s3 --extra dev --constraint requirements.txt pyproject.toml --output-file requirements-dev.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "Heliocal needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.runtime: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	touch $@

.venv/.development: requirements-dev.txt pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --requirement requirements-dev.txt --editable .
	touch $@ .venv/.runtime
