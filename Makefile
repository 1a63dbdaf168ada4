# Needs Python 3.11 or later and Rust. Everything else is installed into .venv.
PYTHON ?= python3
BIN := .venv/bin
BENCH_BIN := .venv-bench/bin
LOWEST_BIN := .venv-lowest/bin
SOURCES := Cargo.toml Cargo.lock pyproject.toml README.md \
	$(shell find rust python -name __pycache__ -prune -o -print)
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python
PIP := $(BIN)/pip install --quiet
export PIP_DISABLE_PIP_VERSION_CHECK := 1

.PHONY: demo install test check-rust check-python check-wheel format bench package lowest clean

demo: install
	$(BIN)/callcenter optimize bank --model paper --compare

install: .venv/installed

# The tests import the installed wheel, not the source tree. Building it keeps one core busy, so
# other checks run beside it.
test:
	$(MAKE) --jobs 2 install check-rust
	$(MAKE) --jobs 2 check-python check-wheel
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal

check-rust: .venv/created
	@cargo fmt --version >/dev/null 2>&1 && cargo clippy --version >/dev/null 2>&1 \
		|| rustup component add rustfmt clippy
	cargo fmt --check
	cargo clippy --quiet --locked --all-targets -- -D warnings
	cargo test --quiet --locked --lib -p callcenter-core

check-python: install .venv/tools
	$(BIN)/ruff format --check
	$(BIN)/ruff check
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest --mypy-config-file pyproject.toml \
		--allowlist tests/stubtest-allowlist.txt callcenter_rs._core

check-wheel: install
	PYTHON=$(PYTHON) scripts/check-package wheel

format: .venv/tools
	cargo fmt
	$(BIN)/ruff check --fix --quiet
	$(BIN)/ruff format

bench: .venv-bench/installed
	PYTHONPATH=tests $(BENCH_BIN)/python benches/peers.py

package: install
	PYTHON=$(PYTHON) scripts/check-package wheel sdist git

# Pins each dependency to the lower bound that pyproject.toml declares.
lowest: install
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml >.venv-lowest/pins
	$(LOWEST_BIN)/pip install --quiet "pip>=25.1"
	$(LOWEST_BIN)/pip install --quiet --group suite --requirement .venv-lowest/pins dist/*.whl
	$(LOWEST_BIN)/pytest --quiet $(TESTS)

clean:
	rm -rf .venv .venv-bench .venv-lowest dist target

.venv/created:
	$(PYTHON) -m venv .venv
	$(PIP) "pip>=25.1" maturin
	touch $@

.venv/tools: .venv/created pyproject.toml
	$(PIP) --group test
	touch $@

.venv/installed: .venv/created $(SOURCES)
	rm -rf dist
	$(BIN)/maturin build --quiet --release --locked --out dist
	$(PIP) dist/*.whl
	$(PIP) --force-reinstall --no-deps dist/*.whl
	touch $@

# The peers get their own environment. pyworkforce declares Python 3.12 but runs on 3.11.
.venv-bench/installed: .venv/installed
	$(PYTHON) -m venv .venv-bench
	$(BENCH_BIN)/pip install --quiet "pip>=25.1"
	$(BENCH_BIN)/pip install --quiet --group bench dist/*.whl
	$(BENCH_BIN)/pip install --quiet --upgrade --no-deps --ignore-requires-python pyworkforce
	$(BENCH_BIN)/pip install --quiet --force-reinstall --no-deps dist/*.whl
	touch $@
