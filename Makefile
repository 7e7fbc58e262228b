PYTHON ?= python3
BIN := .venv/bin
SET_UP := PYTHON='$(PYTHON)' sh .ci/set-up

# Storm's library, where the set-up could not install it for the whole system.
export LD_LIBRARY_PATH := $(if $(LD_LIBRARY_PATH),$(LD_LIBRARY_PATH):)$(CURDIR)/.venv/system-lib

.PHONY: run test install window-tools

run: install
	$(BIN)/python main.py

# The tests start hundreds of Python processes. Without these two settings, each could compile the
# project again, and would start threads for numpy that use CPU time while they idle.
test: export PYTHONDONTWRITEBYTECODE :=
test: export OPENBLAS_NUM_THREADS := 1
test: window-tools .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -n auto -rfEs

install: .venv/.installed

window-tools:
	@$(SET_UP) window-tools

.venv/.installed: pyproject.toml
	@$(SET_UP) game
	@echo "Installing the game and its Python packages into .venv" >&2
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/.installed-dev: .venv/.installed | window-tools
	@echo "Installing ruff, mypy, import-linter, pytest and their helpers into .venv" >&2
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@
