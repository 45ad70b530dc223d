# Each target sets up what it needs in $(VENV). Only Python, make and a C++ compiler are assumed.

PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)

NATIVE := $(shell find grmkit -name '*.cpp' -o -name '*.h')
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist loadfile

.PHONY: build demo test sanitize dist fuzz lint format stubs peers benchmark clean

build: $(VENV)/.built

demo: build
	@sh grammars/demo.sh

test: build $(VENV)/.test
	$(PYTEST)

# The core, built again with the sanitizers and with assertions. Python itself has neither,
# so their libraries are loaded first, and what it never frees is not reported.
build_sanitized = $(BIN)/cmake -S . -B $(1) -G Ninja -DGRMKIT_SANITIZE=ON $(2) \
	-DPython_EXECUTABLE=$(BIN)/python -Dnanobind_DIR="$$($(BIN)/python -m nanobind --cmake_dir)" \
	&& $(BIN)/cmake --build $(1) --parallel 2
on_sanitized = GRMKIT_TEST_CORE=$(1) LD_PRELOAD="$(2) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1

sanitize: build $(VENV)/.test
	$(call build_sanitized,build/sanitized)
	$(call on_sanitized,build/sanitized,$$($(CXX) -print-file-name=libasan.so)) \
		$(PYTEST) --capture=sys $(addprefix tests/,fst lm compilers pipelines compat fuzz stored)

# The wheel is built from the source distribution, and tried in an environment that has only it.
dist: $(VENV)/.dist
	rm -rf dist build/installed
	$(BIN)/python -m build --config-setting cmake.define.CMAKE_COMPILE_WARNING_AS_ERROR=ON
	$(PYTHON) -m venv build/installed
	build/installed/bin/python -m pip install --quiet --disable-pip-version-check dist/*.whl
	env -u PYTHONPATH build/installed/bin/python tests/installed.py

# Long runs of the readers in FUZZED. Only Clang gives libFuzzer the core's coverage.
CLANG ?= clang++
FUZZER = $$($(BIN)/python -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so
FUZZED ?= $(shell $(BIN)/python -m tests.fuzz)
FUZZ_SECONDS ?= 600
fuzz: build $(VENV)/.test $(VENV)/.fuzz
	$(call build_sanitized,build/fuzzed,-DCMAKE_CXX_COMPILER=$(CLANG) -DCMAKE_CXX_FLAGS=-fsanitize=fuzzer-no-link)
	printf '%s\n' $(FUZZED) | xargs -P 2 -I {} env \
		$(call on_sanitized,build/fuzzed,$(FUZZER) $$($(CXX) -print-file-name=libubsan.so)) \
		$(BIN)/python -m tests.fuzz {} $(FUZZ_SECONDS)

lint: build $(VENV)/.lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(STUBS) | diff grmkit/_core.pyi - || { echo 'The stubs are stale: run `make stubs`.'; false; }
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)
	printf '%s\n' $(filter %.cpp,$(NATIVE)) | xargs -n 1 -P 2 $(BIN)/clang-tidy --quiet -p build/editable

format: $(VENV)/.lint
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	$(BIN)/clang-format -i $(NATIVE)

STUBS = $(BIN)/python -m nanobind.stubgen --quiet -m grmkit._core -o build/_core.pyi \
	&& $(BIN)/ruff check --quiet --fix-only --stdin-filename grmkit/_core.pyi < build/_core.pyi \
	| $(BIN)/ruff format --stdin-filename grmkit/_core.pyi

stubs: build $(VENV)/.lint
	$(STUBS) > grmkit/_core.pyi

peers: $(VENV)/.peers

benchmark: build peers
	$(BIN)/python -m benchmarks $(ARGS)

clean:
	rm -rf build dist $(VENV)

$(VENV)/.tools: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) 'pip>=25.1'
	$(INSTALL) --group build
	@touch $@

# Without isolation, so that the build folder is kept and a small change rebuilds little.
$(VENV)/.built: $(VENV)/.tools CMakeLists.txt $(NATIVE)
	@echo 'Building the core. The first time takes a few minutes.'
	$(INSTALL) --no-build-isolation --config-settings build-dir=build/editable --editable .
	@touch $@

$(addprefix $(VENV)/.,test lint dist fuzz peers): $(VENV)/.%: $(VENV)/.tools
	$(INSTALL) --group $*
	$(if $(filter peers,$*),$(INSTALL) --no-deps --group nemo)
	@touch $@
