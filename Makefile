# Variables given to make become notebook parameters: make figures PROFILE=quick JOBS=4 SEED=2.
# docs/reproducing.md lists them.

PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
OUTPUTS := fig1 fig2 fig3 fig4 fig5 fig6 fig7 fig8 table1 table2 table3 table4 table5 table6 claims
given = $(if $(filter command line,$(origin $1)),"$1=$($1)")
PARAMETERS = $(strip $(foreach name,$(filter-out PYTHON,$(.VARIABLES)),$(call given,$(name))))

.PHONY: figures audit verify $(OUTPUTS) setup test lint bench lab
.NOTPARALLEL:

figures audit verify $(OUTPUTS): $(READY)
	$(BIN)/python -m dcc_lab.study $@ $(PARAMETERS)

setup: $(READY)

test: $(READY)
	$(BIN)/python -m pytest -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/python -m benchmarks.speed $(PARTS)

lab: $(READY)
	$(BIN)/jupyter lab notebooks

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement requirements.txt --editable .
	touch $@
