PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed
EXTRAS := dev,dask
# In a container there is often no other user.
AS_ROOT := $(if $(filter 0,$(shell id -u)),--allow-root)
BOOK := _build/html/index.html
SITE := _build/html/live/links.js
PORT ?= 8000
SOURCES := $(shell find replication book notebooks -type f -not -path '*/__pycache__/*' -not -path '*/.*') _config.yml _toc.yml

.PHONY: book site live lab test lint pdf archive bench lock install

book: $(READY)
	$(BIN)/replication build

site: .venv/installed-live
	$(BIN)/replication build --live $(SITE_FLAGS)

live: $(SITE)
	$(BIN)/python -m http.server --bind 127.0.0.1 --directory _build/html $(PORT)

$(SITE): $(SOURCES) | .venv/installed-live
	$(BIN)/replication build --live $(SITE_FLAGS)

lab: .venv/installed-lab
	$(BIN)/jupyter lab --ip 127.0.0.1 $(AS_ROOT) --LabApp.default_url=/lab/tree/notebooks/jfst.ipynb $(LAB_FLAGS)

test: $(READY)
	$(BIN)/pytest --nbval --nbval-current-env -n 2 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

pdf archive: $(BOOK) | $(READY)
	$(BIN)/replication $@

$(BOOK): $(SOURCES) | $(READY)
	$(BIN)/replication build

# The peers get an environment of their own, because they hold back other packages.
bench: $(READY)
	test -d .venv-bench || $(PYTHON) -m venv .venv-bench
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv-bench/bin/python --editable . --requirement benchmarks/requirements.txt
	.venv-bench/bin/python -m benchmarks.fits
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.waiting

lock: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header --no-annotate pyproject.toml --output-file requirements.lock

install: $(READY)

# uv is several times faster than pip, but does not read pip's configuration.
install_with = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python --constraint requirements.lock --editable ".[$(1)]" \
	|| $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable ".[$(1)]"

.venv/installed-lab .venv/installed-live: .venv/installed-%: $(READY)
	$(call install_with,$*)
	touch $@

$(READY): pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: set PYTHON.")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(call install_with,$(EXTRAS))
	touch $@
