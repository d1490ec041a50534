# `make run` and `make test` work on a fresh Debian machine: `setup` installs whatever is missing.

export PATH := $(or $(CARGO_HOME),$(HOME)/.cargo)/bin:$(PATH)
ARGS ?= simulate examples/phase_estimation.qasm
STUDY_CIRCUITS ?= $(foreach n,10 11 12 13 14 15 16 17 18,dj_$n qpeexact_$n wstate_$n) dj_19 dj_20
export PREFIX ?= /usr/local
export DESTDIR
# The cargo profile that `install` and the benchmarks build. The tests choose `dev`, which they have built anyway.
CARGO_PROFILE ?= release
TARGET_DIR = $(or $(CARGO_TARGET_DIR),target)
BUILT = $(TARGET_DIR)/$(patsubst dev,debug,$(CARGO_PROFILE))
# What `bench` measures. A quick run, or one without these folders, uses generated circuits and examples/.
CIRCUITS ?= $(if $(QUICK),,$(wildcard ../shared/circuits))
MODELS ?= $(if $(QUICK),,$(wildcard ../shared/markov))
THREADS ?= 1 2
# The prefix of an installed Sylvan, if pkg-config does not find it by itself.
export SYLVAN
# The released commits, whose examples and tests `test-compatibility` runs. Add each new release.
RELEASE ?= 49bb083
# What `fuzz` runs, and for how long each.
TARGET = qasm prism explicit load
SECONDS = 600

.PHONY: build run install uninstall study bench bench-drivers bench-c python qiskit-cases fuzz lint setup clean
.PHONY: test soak test-python test-wheel test-install test-compatibility test-builds test-packages test-models

build: setup
	cargo build --release --locked -p spinney-cli

run: build
	cargo run --quiet --release --locked -p spinney-cli -- $(ARGS)

install: setup
	cargo build --profile $(CARGO_PROFILE) --locked -p spinney -p spinney-cli -p spinney-ffi
	@sh packaging/install.sh install "$(BUILT)"

uninstall:
	@sh packaging/install.sh uninstall

# The paper's case study, on generated circuits of the same families and widths.
study: $(STUDY_CIRCUITS:%=target/study/circuits/%.qasm)
	target/release/spinney study $^ --out target/study

target/study/circuits/%.qasm: build
	@mkdir -p $(@D) && target/release/spinney generate $(subst _, ,$*) > $@

# Spinney beside its peers, written to docs/performance.md and the README. ONLY=wide,markov chooses sections.
bench: bench-drivers python target/peers-venv/installed
	@sh scripts/setup.sh time
	cargo build --profile $(CARGO_PROFILE) --locked -p spinney-cli -p spinney-bench --bin spinney --example spinney-bench
	cargo build --profile $(CARGO_PROFILE) --locked --examples --manifest-path bench/oxidd/Cargo.toml \
		--target-dir "$(TARGET_DIR)"
	PYTHONPATH="bench:$(BUILT)/python" SPINNEY_BUILT="$(BUILT)" \
		OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 QULACS_NUM_THREADS=1 RAYON_NUM_THREADS=1 \
		target/peers-venv/bin/python -B -m compare \
		--circuits "$(CIRCUITS)" --models "$(MODELS)" --threads $(THREADS) --only "$(ONLY)" $(if $(QUICK),--quick)

# The C++ programs of `bench`, for Spinney, BuDDy and any Sylvan.
bench-drivers: setup
	@sh scripts/setup.sh g++ pkg-config buddy
	cargo build --profile $(CARGO_PROFILE) --locked -p spinney-ffi
	sh bench/drivers/build.sh "$(BUILT)"

# The Python package, ready to import from $(BUILT)/python. Unlike `pip install`, this shares cargo's other builds.
python: setup
	@sh scripts/setup.sh venv
	cargo build --profile $(CARGO_PROFILE) --locked -p spinney-python --features extension
	rm -rf "$(BUILT)/python" && mkdir "$(BUILT)/python" && cp -R python/spinney "$(BUILT)/python"
	cp "$(BUILT)/libspinney_python.so" "$(BUILT)/python/spinney/_native.abi3.so"

define make-venv
@sh scripts/setup.sh venv
python3 -m venv $(@D)
$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --requirement $<
@touch $@
endef

.PRECIOUS: target/%-venv/installed
target/%-venv/installed: bench/%.txt
	$(make-venv)

target/python-venv/installed: python/requirements.txt
	$(make-venv)

# Writes the reference cases in tests/qiskit again. The tests themselves need no Python.
qiskit-cases: target/cases-venv/installed
	target/cases-venv/bin/python -B scripts/qiskit_cases.py tests/qiskit

# The same work through the installed C library and through Rust.
bench-c:
	$(MAKE) install PREFIX=target/bench-c DESTDIR=
	SPINNEY_PREFIX="$(CURDIR)/target/bench-c" cargo bench --profile $(CARGO_PROFILE) --locked -p spinney-bench --bench c

test: setup
	@sh scripts/setup.sh mpirun valgrind g++
	sh scripts/test.sh
	RUSTFLAGS="--cfg loom" cargo test --locked -p spinney-core --lib --target-dir target/loom loom_
	$(MAKE) test-install
	$(MAKE) test-python

test-python: target/python-venv/installed
	$(MAKE) python CARGO_PROFILE=dev
	PYTHONPATH="$(abspath $(TARGET_DIR))/debug/python" target/python-venv/bin/python -B -m pytest --quiet

# Apart from `test`, because it builds the engine again. It installs the last commit.
test-wheel: setup
	@sh scripts/setup.sh git venv
	sh tests/wheel.sh

# Ten minutes of many threads on one manager. `test` runs a few seconds of the same.
soak: setup
	cargo test --locked -p spinney --test soak -- --ignored --nocapture

test-install: setup
	@sh scripts/setup.sh g++ cmake pkg-config valgrind gmp
	sh tests/install.sh

# What users wrote against a release still works. RELEASE=COMMIT chooses one.
test-compatibility: setup
	@sh scripts/setup.sh git g++
	sh tests/compatibility.sh $(RELEASE)

# What no test builds: the engine without its applications, the fuzz targets and the peers' drivers.
test-builds: setup
	@sh scripts/setup.sh clippy g++
	cargo build --locked -p spinney --no-default-features
	cargo clippy --locked --all-targets --manifest-path fuzz/Cargo.toml --target-dir "$(TARGET_DIR)" -- -D warnings
	cargo clippy --locked --all-targets --manifest-path bench/oxidd/Cargo.toml --target-dir "$(TARGET_DIR)" -- -D warnings
	$(MAKE) bench-drivers CARGO_PROFILE=dev

# The loom models notice a broken protocol. Apart from `test`, because it builds the core once for each fault.
test-models: setup
	@sh scripts/setup.sh git
	sh tests/mutations.sh

# Apart from `test`, because it builds the engine three more times. Packaging several crates at once takes cargo 1.90.
test-packages: setup
	@sh scripts/setup.sh git
	sh tests/packages.sh

fuzz: setup
	@sh scripts/setup.sh g++
	sh fuzz/run.sh $(SECONDS) $(TARGET)

lint: setup target/lint-venv/installed
	@sh scripts/setup.sh rustfmt clippy
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets --features spinney-python/extension -- -D warnings
	rustfmt --check --edition 2024 bench/oxidd/src/peer.rs fuzz/src/fuzz.rs
	target/lint-venv/bin/ruff format --no-cache --config bench/pyproject.toml --check scripts python
	target/lint-venv/bin/ruff format --check bench
	target/lint-venv/bin/ruff check --no-cache --config bench/pyproject.toml scripts python
	target/lint-venv/bin/ruff check bench
	target/lint-venv/bin/mypy --config-file bench/pyproject.toml bench/compare scripts python/spinney python/backend

setup:
	@sh scripts/setup.sh

clean:
	rm -rf target
