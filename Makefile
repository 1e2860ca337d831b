# Every target sets up what it needs, in .venv. It takes Rust and Python 3.10 or later.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# Cargo would look in these for a job server that it is not given.
unexport MAKEFLAGS MFLAGS

.PHONY: demo test test-python test-rust lint docs bench study develop

demo: develop
	$(BIN)/cotail report --out report.html

test: test-python test-rust

test-python: develop $(VENV)/.test
	$(BIN)/python -m pytest
	$(BIN)/python -m mypy.stubtest cotail._core

# With --workspace --release, the tests share the module's build of the core.
test-rust: develop
	cargo test --workspace --release --locked
	target/release/examples/main_job > /dev/null
	target/release/examples/own_copula > /dev/null

# A folder of its own lets this run beside the tests.
lint: export CARGO_TARGET_DIR := target/lint
lint: $(VENV)/.test
	cargo fmt --all --check
	cargo clippy --workspace --release --all-targets --locked -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --workspace --release --no-deps --locked
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# This also runs the notebooks. The site opens at target/site/index.html.
docs: develop $(VENV)/.docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --write-all \
		--conf-dir docs/site --doctree-dir target/sphinx/doctrees . target/site

bench: develop $(VENV)/.bench
	$(BIN)/python benches/compare.py

study: develop
	$(BIN)/python benches/study.py

develop: $(VENV)/.build
	VIRTUAL_ENV="$(CURDIR)/$(VENV)" $(BIN)/maturin develop --release --locked

$(VENV)/.build: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --group build
	touch $@

$(VENV)/.test $(VENV)/.docs $(VENV)/.bench: $(VENV)/.%: $(VENV)/.build
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

# Under --jobs, two pips must not write to the environment at once.
$(VENV)/.docs: | $(if $(filter test lint,$(MAKECMDGOALS)),$(VENV)/.test)
