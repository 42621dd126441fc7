# Every target sets up what it needs in .venv. Only Python 3.11+ and Rust must be installed.
PYTHON ?= python3
VENV := $(CURDIR)/.venv
BIN := $(VENV)/bin
export VIRTUAL_ENV := $(VENV)
export PYO3_PYTHON := $(BIN)/python
BENCH := $(BIN)/pytest -q --benchmark-quiet --benchmark-columns=min,median --benchmark-sort=name

.PHONY: demo test test-rust test-python lint lint-rust lint-python docs bench accuracy fuzz mutants
.PHONY: wheel check-wheel test-wheel test-oldest test-aarch64 build build-dev clean

demo: build
	$(BIN)/python examples/case_study.py
	$(BIN)/python examples/million_policies.py
	$(BIN)/python examples/real_function.py
	$(BIN)/python examples/platform_table.py
	$(BIN)/python examples/verification_report.py

# The release build keeps only one core busy, so the Rust checks run beside it.
test:
	$(MAKE) --no-print-directory --jobs=2 test-python test-rust

# Without MAKEFLAGS, or cargo warns that it cannot reach the job server of make.
test-rust: lint-rust
	MAKEFLAGS= cargo test --locked --quiet

test-python: lint-python
	$(BIN)/pytest --numprocesses=logical --maxprocesses=8 --dist=worksteal -p no:benchmark

lint: lint-rust lint-python

lint-rust: $(VENV)/.pip
	cargo fmt --check
	cargo clippy --locked --quiet --all-targets -- -D warnings
	cargo clippy --locked --quiet --all-targets --features python -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --quiet --no-deps

lint-python: build-dev
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml
	$(BIN)/python -m mypy.stubtest moonpfd._core

# From scratch each time: Sphinx would not repeat the warnings of a page that has not changed.
docs: build $(VENV)/.group-docs
	rm -rf site docs/reference target/doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir target/doctrees . site
	cp site/README.html site/index.html
	$(BIN)/python scripts/check_reference.py site
	@echo "The manual is at $(CURDIR)/site/index.html"

# What the benchmarks are paired with, built from the history.
target/release-0.3/site: | $(VENV)/.pip
	rm -rf target/release-0.3
	mkdir -p target/release-0.3/source
	git archive c0f7b75 | tar -x -C target/release-0.3/source
	$(BIN)/python -m pip install --quiet --no-deps --target $@ target/release-0.3/source

bench: build-dev $(VENV)/.group-bench target/release-0.3/site
	$(BENCH) benches
	MOONPFD_SIMD=avx2 $(BENCH) benches/test_engine.py -k standard
	MOONPFD_SIMD=avx2 $(BENCH) benches/test_quantities.py benches/test_studies.py benches/test_policies.py
	MOONPFD_SIMD=avx2 $(BENCH) benches/test_typed_tables.py -k "the_plant and dicts"

accuracy: build-dev
	$(BIN)/python tests/oracles/survey.py
	$(BIN)/python tests/oracles/plant_survey.py

fuzz: build-dev $(VENV)/.group-fuzz
	for parser in numbers units dates headers formats; do $(BIN)/python scripts/fuzz.py $$parser -max_total_time=180 || exit; done

# Either tool ends with a list of the mutants that survived.
mutants: build-dev $(VENV)/.group-mutants
	cargo install --locked --root target/tools cargo-mutants
	-PATH="$(CURDIR)/target/tools/bin:$$PATH" cargo mutants --output target
	BIN="$(BIN)" bash scripts/mutate-python.sh

# Zig links against glibc 2.17, whatever this machine has. The wheel is built from the sdist.
wheel: $(VENV)/.group-wheel
	rm -f dist/moonpfd-*
	PATH="$(BIN):$$PATH" $(BIN)/maturin build --release --sdist --zig --compatibility manylinux_2_17 --out dist

check-wheel: wheel
	BIN="$(BIN)" bash scripts/check-wheel.sh

# The tests on the wheel, under another Python and with the newest dependencies.
test-wheel: wheel
	BIN="$(BIN)" bash scripts/test-wheel.sh $(PYTHON) newest

test-oldest: wheel
	BIN="$(BIN)" bash scripts/test-wheel.sh $(BIN)/python oldest

# Needs Debian 12 on x86-64. It downloads its tools into target/aarch64, and installs nothing.
test-aarch64: $(VENV)/.group-wheel
	BIN="$(BIN)" bash scripts/test-aarch64.sh

# --release, because maturin develop does not optimize by default.
build: $(VENV)/.pip
	@echo "Compiling the Rust core, which takes a few minutes the first time, and fetching NumPy and SciPy."
	$(BIN)/maturin develop --release --quiet --extras report

build-dev: $(VENV)/.group-check
	$(BIN)/maturin develop --release --quiet --extras xarray,dask,excel,plot,report,tables

$(VENV)/.pip:
	@echo "Making .venv, with pip and maturin."
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1" "maturin>=1.9.4,<2"
	touch $@

$(VENV)/.group-%: pyproject.toml $(VENV)/.pip
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

clean:
	rm -rf $(VENV) target dist site docs/reference python/moonpfd/*.so
