# Variables given to make become notebook parameters: make figures PROFILE=quick JOBS=4 SEED=2.
# docs/reproducing.md lists them.

PYTHON ?= python3
RUN_PYTHON := .venv/bin/python
VENV := .venv/pyvenv.cfg
INSTALL := $(RUN_PYTHON) -m pip install --quiet --no-compile
# A target installs only the extra of pyproject.toml that it needs. The file $(HAS)name records that it has.
HAS := .venv/installed-

# These would put other packages before the pinned ones, or the pinned ones elsewhere.
unexport PYTHONPATH PYTHONHOME PIP_USER PIP_TARGET PIP_PREFIX PIP_ROOT
# The packages are compiled as they are first imported. Unless that is kept, each import takes seconds.
unexport PYTHONDONTWRITEBYTECODE

# Only what is typed after `make` counts, never a variable that happens to be in the environment.
given = $(if $(filter command line,$(origin $1)),$(value $1))
names = $(foreach name,$(.VARIABLES),$(if $(filter command line,$(origin $(name))),$(name)))
NOT_PARAMETERS := PYTHON DCC_CACHE SHELL MAKE% .%
PARAMETERS = $(foreach name,$(filter-out $(NOT_PARAMETERS),$(names)),'$(name)=$(subst ','\'',$(value $(name)))')

# Any goal without a rule here is the driver's, which finds the studies and their targets by itself.
OWN := setup test lint bench lab article docs
DRIVEN := $(sort figures $(filter-out $(OWN) .venv/%,$(MAKECMDGOALS)))

.PHONY: $(DRIVEN) $(OWN)
.NOTPARALLEL:
.DELETE_ON_ERROR:
.DEFAULT_GOAL := figures

$(DRIVEN): $(HAS)figures $(if $(call given,SCHEDULER),$(HAS)dask)
	$(RUN_PYTHON) -m dcc_lab.driver $@ $(PARAMETERS)

setup: .venv/installed

test: $(HAS)test
	$(RUN_PYTHON) -m pytest -n auto

lint: $(HAS)dev
	$(RUN_PYTHON) -m ruff check .
	$(RUN_PYTHON) -m ruff format --check .
	$(RUN_PYTHON) -m mypy

bench: $(HAS)figures
	$(RUN_PYTHON) -m benchmarks.speed $(call given,PARTS)

article: $(HAS)docs
	$(RUN_PYTHON) -m docs.tools.article

docs: $(HAS)docs
	$(RUN_PYTHON) -m docs.tools.site

# JUPYTER_PATH puts this environment's kernel before any other that is called python3. The server's root is
# the checkout, so that the notebooks' links to docs and source work. Its settings show Markdown rendered.
lab: $(HAS)paper
	JUPYTER_PATH="$$PWD/.venv/share/jupyter" $(RUN_PYTHON) -m jupyterlab . --allow-root \
		--LabApp.default_url=/lab/tree/notebooks --LabApp.app_settings_dir="$$PWD/dcc_lab/teaching/lab" \
		$(call given,OPTIONS)

# An environment names its own folder and its Python, so one that was moved, copied or orphaned is made again.
STALE := $(shell test -f $(VENV) && ! { test -x $(RUN_PYTHON) && grep -qF " $$(pwd -P)/.venv" $(VENV); } && echo yes)
.PHONY: $(if $(STALE),$(VENV))

$(VENV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(if $(STALE),rm -rf .venv)
	$(PYTHON) -m venv .venv

$(HAS)%: $(VENV) requirements.txt pyproject.toml
	$(INSTALL) --constraint requirements.txt --editable ".[$*]"
	touch $@

# Everything but the tools for the article and the site, so that the other targets then work offline.
.venv/installed: $(VENV) requirements.txt pyproject.toml
	$(INSTALL) --requirement requirements.txt --editable .
	touch $@ $(addprefix $(HAS),figures paper dask test dev)

$(HAS)docs: docs/requirements.txt $(HAS)figures
	$(INSTALL) --constraint requirements.txt --requirement docs/requirements.txt
	touch $@
