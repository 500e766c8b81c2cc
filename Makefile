# Short cuts that install what is missing and then call CMake.
#
#   make build    the program, at build/episeries
#   make demo     the same, then solve a model
#   make test     build and run the tests; PRESET=asan or PRESET=tsan runs them under a sanitizer
#   make lint     check the format and run the linters
#   make format   format the sources
#   make bench    build and run the benchmarks
#   make clean    remove the build folders
#
# BUILD=folder builds elsewhere, JOBS=n sets the number of compilers, and CMAKE_FLAGS goes to CMake.

PRESET ?= release
BUILD ?= $(if $(filter release,$(PRESET)),build,build-$(PRESET))
JOBS ?= $(shell scripts/jobs.sh)

configure = cmake --preset $(PRESET) -B "$(BUILD)" --log-level=WARNING $(CMAKE_FLAGS)
compile = cmake --build "$(BUILD)" --parallel $(JOBS)

# The linters need compile commands for every C++ file, so each optional part is switched on.
lint_parts = $(if $(wildcard bench/CMakeLists.txt),-DEPISERIES_BENCHMARKS=ON)

.PHONY: build demo test lint format bench clean
.NOTPARALLEL:

build:
	@scripts/install-packages.sh build
	@$(configure) -DEPISERIES_TESTS=OFF >/dev/null
	$(compile) --target episeries_cli

demo: build
	"$(BUILD)/episeries" solve sir --every 20

test:
	@scripts/install-packages.sh test
	@scripts/make-venv.sh
	@$(configure) -DEPISERIES_TESTS=ON -DEPISERIES_BENCHMARKS=OFF >/dev/null
	$(compile)
	ctest --test-dir "$(BUILD)" --parallel $(JOBS) --output-on-failure --no-tests=error

lint:
	@scripts/install-packages.sh test lint bench
	@scripts/make-venv.sh
	@cmake --preset ci -B "$(BUILD)/lint" --log-level=WARNING $(lint_parts) $(CMAKE_FLAGS) >/dev/null
	scripts/lint.sh "$(BUILD)/lint" $(JOBS)

format:
	@scripts/install-packages.sh lint
	@scripts/make-venv.sh
	scripts/format.sh

bench:
	@scripts/install-packages.sh bench
	@scripts/make-venv.sh
	@$(configure) -DEPISERIES_TESTS=OFF -DEPISERIES_BENCHMARKS=ON >/dev/null
	$(compile) --target benchmarks
	BUILD="$(BUILD)" bash bench/run.sh

clean:
	rm -rf build build-ci build-asan build-tsan
	if [ -f "$(BUILD)/CMakeCache.txt" ]; then cmake --build "$(BUILD)" --target clean; fi
