# Each target sets up what it needs: gfortran, a virtual environment in .venv, and an editable build.
PYTHON ?= python3
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: bench chapter demo docs fuzz package-check portability test lint setup

demo: setup
	@.venv/bin/python -m fanfold.harness.demo

test: setup
	.venv/bin/pytest -q -n auto

lint: setup
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

# The manual as a web site, in build/docs/html. A warning, such as that of a broken link, is an error.
docs: setup
	.venv/bin/python -m sphinx -q --fail-on-warning --fresh-env -c docs/site -d build/docs/cache . build/docs/html

chapter: setup
	.venv/bin/python docs/correct_digits.py

# MINUTES are shared among the harnesses, PROCESSES of which run at once. FUZZ=--quick is the seeded run.
MINUTES ?= 10
PROCESSES ?= 1
fuzz: setup
	@.venv/bin/python -c 'import atheris' 2>/dev/null || .venv/bin/pip install -q 'atheris>=3,<4'
	.venv/bin/python -m tests.fuzz.campaign --minutes $(MINUTES) --processes $(PROCESSES) $(FUZZ)

# Each way builds fanfold anew. WAYS=sdist tries just one.
package-check: setup
	.venv/bin/python -m tests.package_check $(WAYS)

# Builds for other systems in build/portability, and runs there what can be run. SYSTEMS=musl tries just one.
portability: setup
	@.ci/install-system-packages qemu-aarch64:qemu-user wine wine:wine64 x86_64-w64-mingw32-gcc:gcc-mingw-w64-x86-64-win32 \
	  aarch64-linux-gnu-gcc:gcc-aarch64-linux-gnu aarch64-linux-gnu-gcc:libc6-dev-arm64-cross
	@command -v micromamba >/dev/null || { echo "Install micromamba, which fetches the other systems' Pythons." >&2; exit 1; }
	@.venv/bin/python -c 'import ziglang' 2>/dev/null || .venv/bin/pip install -q ziglang
	.venv/bin/python -m tests.portability $(SYSTEMS)

# From a regular install of its own, since the editable one rebuilds on each import. `make bench BENCH=arrays` runs one
# group, and `make bench BENCH=--publish` rewrites the table in docs/speed.md.
bench: build/bench/installed
	build/bench/bin/pip install -q . -Csetup-args=-Dfortran=enabled
	build/bench/bin/python -m benchmarks $(BENCH)

build/bench/installed: pyproject.toml benchmarks/requirements.txt
	@.ci/install-system-packages
	$(PYTHON) -m venv build/bench
	build/bench/bin/pip install -q -r benchmarks/requirements.txt
	@touch $@

setup: .venv/installed

.venv/installed: pyproject.toml requirements-dev.txt
	@.ci/install-system-packages
	$(PYTHON) -m venv .venv
	.venv/bin/pip install -q -r requirements-dev.txt
	.venv/bin/pip install -q --no-build-isolation -e . -Csetup-args=-Dfortran=enabled $(BUILD_OPTIONS)
	@touch $@
