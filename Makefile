PYTHON ?= python3
BIN := .venv/bin
WEB := lodserver/web
PACKAGES := ontology shapes tiles store queries ingest lodserver
CLIENTS := tests/clients
MIRADOR := $(CLIENTS)/node_modules/mirador
BUILDERS := import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"])
FRENCH := lodserver/translations/fr/LC_MESSAGES/messages.po
BUNDLED := $(FRENCH) $(wildcard $(WEB)/*.ts $(WEB)/*/*.ts $(WEB)/*.css $(WEB)/*.json $(WEB)/*.mjs $(WEB)/*.svg)

.PHONY: run install programs test lint types style benchmark

# SCANS reaches the shell through the environment, so that any folder name stays one word.
# Only bash expands the ~ in SCANS=~/scans, so the recipe does it too.
export SCANS
run: install
ifdef SCANS
	@case "$$SCANS" in "~"/*) SCANS="$$HOME$${SCANS#?}";; esac; \
	exec $(BIN)/lodserver serve "$$SCANS" $(ARGS)
else
	$(BIN)/lodserver demo $(ARGS)
endif

install: .venv/installed

programs:
	$(BIN)/python -m tests.programs

# The tests start hundreds of processes, which may not be allowed to keep what they compile.
test: $(BIN)/python
	$(MAKE) --jobs=3 programs .venv/installed-tools $(MIRADOR)
	$(BIN)/python -m tests.programs --browser
	$(BIN)/python -m compileall -q -x node_modules $(PACKAGES)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=3 --dist=loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/installed-tools
	$(MAKE) --jobs=2 types style

types:
	$(BIN)/mypy

style:
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	export PATH="$(CURDIR)/$(BIN):$$PATH" && cd $(WEB) && npm ci && npm run check

benchmark: .venv/installed-tools
	$(BIN)/python -m benchmarks.tiles
	$(BIN)/python -m benchmarks.ingest
	$(BIN)/python -m benchmarks.intake
	$(BIN)/python -m benchmarks.sparql
	$(BIN)/python -m benchmarks.search
	$(BIN)/python -m benchmarks.saves
	$(BIN)/python -m benchmarks.manifests
	$(BIN)/python -m benchmarks.lines
	$(BIN)/python -m benchmarks.layout
	$(BIN)/python -m benchmarks.likeness
	$(BIN)/python -m benchmarks.federation
	$(BIN)/python -m benchmarks.scale

$(CLIENTS)/node_modules: $(CLIENTS)/package-lock.json | .venv/installed-builders
	export PATH="$(CURDIR)/$(BIN):$$PATH" && cd $(CLIENTS) && npm ci
	@touch $@

# Its bundle stands alone, so the hundreds of packages that it depends on are not installed.
$(MIRADOR): $(CLIENTS)/node_modules
	export PATH="$(CURDIR)/$(BIN):$$PATH" && mkdir -p $@ && cd $@ && \
	tar -xzf "$$(npm pack --silent mirador@4.0.0)" --strip-components=1 package/dist/mirador.min.js
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit("lodserver needs Python 3.11 or later: try make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(BUNDLED) | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

# These come first, so that npm can fetch the tests' clients while pip installs the rest.
.venv/installed-builders: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --no-compile editables $$($(BIN)/python -c '$(BUILDERS)')
	@touch $@

# pip would compile on one core.
.venv/installed-tools: .venv/installed-builders $(BUNDLED)
	$(BIN)/pip install --quiet --no-compile --no-build-isolation --editable ".[test,lint]"
	-$(BIN)/python -m compileall -qq -j0 .venv/lib
	@touch .venv/installed $@
