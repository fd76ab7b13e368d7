# Shortcuts that set everything up in .venv/ and build/. The build itself is Meson's.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PIP := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
export PATH := $(BIN):$(PATH)

BUILD_PACKAGES := gcc libc6-dev pkg-config python3-dev python3-venv libhdf5-dev zlib1g-dev \
  libdeflate-dev
SLOW_TEST_PACKAGES := chromium chromium-driver \
  clang cmake g++ gfortran guile-3.0 libclang-rt-dev libopenmpi-dev locales \
  ocaml ocaml-dune openmpi-bin
DEB_PACKAGES := build-essential chrpath debhelper dh-python git help2man libdeflate-dev \
  libhdf5-dev lintian meson pkgconf pybuild-plugin-pyproject python3-cffi python3-dev \
  python3-mesonpy python3-numpy python3-setuptools python3-tqdm zlib1g-dev
PYTEST := OMP_NUM_THREADS=1 "$(BIN)/python" -m pytest -q -n 2 --dist loadgroup

.PHONY: demo test test-slow test-without-hdf5 wheel fuzz bench lint analyze format docs \
  package test-tools slow-test-tools clean
.PHONY: deb test-deb test-platforms
.NOTPARALLEL:

demo: package
	@rm -rf build/demo
	@"$(BIN)/python" examples/python/demo.py build/demo

test: test-tools
	$(PYTEST) -m "not slow"

test-slow: test-tools slow-test-tools .venv/wheel.done .venv/recipes.done
	$(PYTEST) -m slow

# Left out are the long tests that do the same whether the library has HDF5 or not.
test-without-hdf5: test-tools slow-test-tools
	@$(PIP) --no-build-isolation --no-deps --upgrade --target build/without-hdf5 . \
	  --config-settings=setup-args=-Dhdf5=disabled
	PYTHONPATH="$(CURDIR)/build/without-hdf5" $(PYTEST) -m "not hdf5" \
	  --ignore tests/packaging/test_recipes.py \
	  --ignore tests/generator --ignore tests/python/formats/test_real_inputs.py

# PLATFORMS chooses among those of docs/platforms.md; by default all are tested.
test-platforms: .venv/build.done $(if $(filter macos,$(or $(PLATFORMS),macos)),.venv/macos.done)
	@packages=$$("$(BIN)/python" tools/platforms.py --packages $(PLATFORMS)) && \
	  tools/system-packages.sh $$packages
	"$(BIN)/python" tools/platforms.py $(PLATFORMS)

wheel: .venv/build.done .venv/wheel.done
	@tools/system-packages.sh $(BUILD_PACKAGES) git
	tools/wheel.sh dist

deb:
	@tools/system-packages.sh $(DEB_PACKAGES)
	packaging/build-debs.sh dist

test-deb: deb
	@tools/system-packages.sh debootstrap
	packaging/try-debs.sh dist build/clean-root

fuzz: .venv/build.done
	@tools/system-packages.sh clang libclang-rt-dev
	tools/fuzz.sh $(FUZZ_SECONDS)

bench: test-tools
	"$(BIN)/python" -m benchmarks $(BENCH)

lint: package .venv/lint.done
	tools/lint.sh

analyze: .venv/build.done
	@tools/system-packages.sh cppcheck
	tools/analyze.sh

format: .venv/lint.done
	tools/lint.sh --fix

docs: package
	"$(BIN)/python" -m generator docs/format.md
	"$(BIN)/python" tools/reference.py > docs/reference.md

clean:
	rm -rf build dist .venv

# The build folder depends on whether HDF5 is there, so installing it later takes effect.
package: .venv/build.done
	@tools/system-packages.sh $(BUILD_PACKAGES)
	@echo "Building the Python package"
	@$(PIP) --no-build-isolation . \
	  --config-settings=build-dir=build/python-$$(pkg-config --modversion hdf5 2>/dev/null || echo plain)

test-tools: package .venv/test.done build/reference/done

slow-test-tools:
	@tools/system-packages.sh $(SLOW_TEST_PACKAGES)

.venv/created:
	@tools/system-packages.sh $(BUILD_PACKAGES)
	@command -v $(CC) >/dev/null || { echo "A C compiler is needed."; exit 1; }
	$(PYTHON) -m venv .venv
	@touch $@

.venv/%.done: tools/requirements-%.txt .venv/created
	@echo "Installing the $* tools into .venv"
	@$(PIP) -r $<
	@touch $@

# The reference library has our name, so it lives in an environment of its own.
build/reference/done: .venv/created
	"$(BIN)/python" -m venv build/reference
	build/reference/bin/python -m pip install --quiet --disable-pip-version-check trexio==2.6.1
	@touch $@
