# Every target sets up what it needs in .venv. Only Python 3.11+ and Rust must be installed.
PYTHON ?= python3
VENV := $(CURDIR)/.venv
BIN := $(VENV)/bin
export VIRTUAL_ENV := $(VENV)
export PYO3_PYTHON := $(BIN)/python
BENCH := $(BIN)/pytest -q --benchmark-quiet --benchmark-columns=min,median --benchmark-sort=name

.PHONY: demo test lint bench accuracy wheel check-wheel test-oldest build build-dev clean

demo: build
	$(BIN)/python examples/case_study.py
	$(BIN)/python examples/million_policies.py

test: lint
	cargo test --locked
	$(BIN)/pytest

lint: build-dev
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo clippy --locked --all-targets --features python -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml
	$(BIN)/python -m mypy.stubtest moonpfd._core

bench: build-dev $(VENV)/.group-bench
	$(BENCH) benches
	MOONPFD_SIMD=avx2 $(BENCH) benches/test_engine.py -k standard

accuracy: build-dev
	$(BIN)/python tests/oracles/survey.py
	$(BIN)/python tests/oracles/plant_survey.py

# Zig links against glibc 2.17, whatever this machine has. The wheel is built from the sdist.
wheel: $(VENV)/.group-wheel
	rm -f dist/moonpfd-*
	PATH="$(BIN):$$PATH" $(BIN)/maturin build --release --sdist --zig --compatibility manylinux_2_17 --out dist

check-wheel: wheel
	BIN="$(BIN)" bash scripts/check-wheel.sh

test-oldest: wheel
	BIN="$(BIN)" bash scripts/test-oldest.sh

# --release, because maturin develop does not optimize by default.
build: $(VENV)/.pip
	$(BIN)/maturin develop --release --quiet

build-dev: $(VENV)/.group-dev
	$(BIN)/maturin develop --release --quiet --extras xarray,dask,excel,plot

$(VENV)/.pip:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1" "maturin>=1.9.4,<2"
	touch $@

$(VENV)/.group-%: pyproject.toml $(VENV)/.pip
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

clean:
	rm -rf $(VENV) target dist python/moonpfd/*.so
