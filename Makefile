# Short cuts that install what is missing and then call CMake.
#
#   make build          the program, at build/episeries, and the C++ library
#   make demo           the same, then solve a model and write a report
#   make python         the Python package too, for use with PYTHONPATH=build/python
#   make test           build and run the tests; PRESET=asan or PRESET=tsan runs those of the C++
#                       code under a sanitizer
#   make lint           check the format and run the linters
#   make format         format the sources
#   make fuzz           run the fuzzers for FUZZ_SECONDS each, under the sanitizers
#   make bench          build and run the benchmarks
#   make package        a wheel, an sdist and a .deb, in dist/
#   make install-check  the same, then try each way of installing
#   make clean          remove the build folders
#
# BUILD=folder builds elsewhere, JOBS=n sets the number of compilers, and CMAKE_FLAGS goes to CMake.

PRESET ?= release
BUILD ?= $(if $(filter release,$(PRESET)),build,build-$(PRESET))
JOBS ?= $(shell scripts/jobs.sh)
FUZZ_SECONDS ?= 900

configure = cmake --preset $(PRESET) -B "$(BUILD)" --log-level=WARNING $(CMAKE_FLAGS)
compile = cmake --build "$(BUILD)" --parallel $(JOBS)

# The linters need compile commands for every C++ file, so each optional part is switched on.
lint_parts = -DEPISERIES_BENCHMARKS=ON -DEPISERIES_PYTHON=ON
# An ordinary Python cannot load a module that was built with a sanitizer.
test_python = $(if $(filter asan tsan,$(PRESET)),OFF,ON)

.PHONY: build demo python test lint format fuzz bench package install-check clean
.NOTPARALLEL:

build:
	@scripts/install-packages.sh build
	@$(configure) -DEPISERIES_TESTS=OFF -DEPISERIES_PYTHON=OFF >/dev/null
	$(compile) --target episeries_cli episeries_shared

demo: build
	"$(BUILD)/episeries" solve sir --every 20
	"$(BUILD)/episeries" compare ahmad-si --method dtm:20 --method pade:5/5 --to 3 \
		--report "$(BUILD)/demo.html" >/dev/null
	@echo "Open $(BUILD)/demo.html for a series and a Padé approximant against the exact solution."

python:
	@scripts/install-packages.sh python
	@scripts/make-venv.sh
	@$(configure) -DEPISERIES_TESTS=OFF -DEPISERIES_PYTHON=ON >/dev/null
	$(compile) --target episeries_cli episeries_python

test:
	@scripts/install-packages.sh test
	@scripts/make-venv.sh
	@$(configure) -DEPISERIES_TESTS=ON -DEPISERIES_BENCHMARKS=OFF \
		-DEPISERIES_PYTHON=$(test_python) >/dev/null
	$(compile)
	ctest --test-dir "$(BUILD)" --parallel $(JOBS) --output-on-failure --no-tests=error
ifeq ($(test_python),ON)
	PYTHONPATH="$$(cd "$(BUILD)" && pwd)/python" .venv/bin/python -m pytest
endif

lint:
	@scripts/install-packages.sh test lint bench
	@scripts/make-venv.sh
	@cmake --preset ci -B "$(BUILD)/lint" --log-level=WARNING $(lint_parts) $(CMAKE_FLAGS) >/dev/null
	scripts/lint.sh "$(BUILD)/lint" $(JOBS)

format:
	@scripts/install-packages.sh lint
	@scripts/make-venv.sh
	scripts/format.sh

fuzz:
	@scripts/install-packages.sh test fuzz
	@cmake --preset fuzz --log-level=WARNING $(CMAKE_FLAGS) >/dev/null
	cmake --build build-fuzz --parallel $(JOBS) --target model_fuzzer study_fuzzer table_fuzzer
	tests/fuzz/run.sh build-fuzz $(FUZZ_SECONDS)

bench:
	@scripts/install-packages.sh bench
	@scripts/make-venv.sh
	@$(configure) -DEPISERIES_TESTS=OFF -DEPISERIES_BENCHMARKS=ON -DEPISERIES_PYTHON=ON >/dev/null
	$(compile) --target benchmarks episeries_python
	BUILD="$(BUILD)" bash bench/run.sh

package:
	@scripts/install-packages.sh package
	@scripts/make-venv.sh
	CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) scripts/package.sh "$(BUILD)-package"

install-check: package
	CMAKE_BUILD_PARALLEL_LEVEL=$(JOBS) scripts/install-check.sh "$(BUILD)-package"

clean:
	rm -rf build build-ci build-asan build-tsan build-fuzz build-package dist
	if [ -f "$(BUILD)/CMakeCache.txt" ]; then cmake --build "$(BUILD)" --target clean; fi
