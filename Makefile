# Each target sets up what it needs. PYTHON chooses the interpreter and VENV the environment's folder.
VENV ?= .venv
NEWEST ?= python3.13
WINDOWS_PYTHON ?= ../shared/tools/windows-python
BIN := $(VENV)/bin
# One thread for each of pytest's processes; more only get in each other's way.
ALONE := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
PYTEST := pytest -q -n 2 --dist loadgroup

.PHONY: demo test test-slow test-oldest test-newest test-windows lint extension benchmark pictures reference

demo: $(VENV)/product
	$(BIN)/citywright build sample -o out/demo.blend -o out/demo.glb -o out/demo.png

test: $(VENV)/development
	$(ALONE) $(BIN)/$(PYTEST) $(TESTS)

test-slow: $(VENV)/development $(VENV)/npm
	NODE_PATH=$(abspath $(VENV))/node_modules $(ALONE) $(BIN)/$(PYTEST) -m slow $(TESTS)

# Core on the numpy of the oldest Blender, with the libraries that the zip holds and no bpy.
test-oldest: .venv-oldest/core
	$(ALONE) .venv-oldest/bin/$(PYTEST) tests/core

# Blender 5.3 and numpy 2.
test-newest:
	$(MAKE) test VENV=.venv-newest PYTHON=$(NEWEST)

# Windows' Python 3.11 under Wine, with the zip's libraries. First the quick tests, watched for
# 32-bit products; then whole cities, built there and here, and compared.
test-windows: $(VENV)/development
	@test -x $(WINDOWS_PYTHON) || { echo "Set WINDOWS_PYTHON, as docs/architecture.md says." >&2; exit 1; }
	$(WINDOWS_PYTHON) --install $$($(BIN)/python tools/build_extension.py --pins 3.11) \
		hypothesis psutil pytest pytest-xdist scikit-image trimesh
	mkdir -p $(VENV)/windows && ln -sfn "$(CURDIR)" $(VENV)/windows/citywright
	PYTHONPATH="Z:$(abspath $(VENV))/windows" $(ALONE) \
		$(WINDOWS_PYTHON) -m $(PYTEST) -p support.narrow_products $(TESTS)
	WINDOWS_PYTHON="$(abspath $(WINDOWS_PYTHON))" $(ALONE) $(BIN)/$(PYTEST) -m slow tests/windows

# mypy needs the root under the package's name, whatever the checkout is called.
lint: $(VENV)/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p $(VENV)/typed && ln -sfn "$(CURDIR)" $(VENV)/typed/citywright
	MYPYPATH=$(VENV)/typed $(BIN)/mypy -p citywright
	$(BIN)/python tools/check_imports.py

extension: $(VENV)/product
	$(BIN)/python tools/build_extension.py

benchmark: $(VENV)/benchmarks
	$(BIN)/python benchmarks/run.py $(ONLY)

pictures: $(VENV)/product
	$(BIN)/python tools/make_pictures.py $(ONLY)

reference: $(VENV)/product
	$(BIN)/python tools/make_reference.py

$(VENV)/product: pyproject.toml
	sh tools/make_environment.sh $(VENV) -e .
	touch $@

$(VENV)/development: pyproject.toml
	sh tools/make_environment.sh $(VENV) -e '.[test]'
	touch $@

$(VENV)/benchmarks: pyproject.toml
	sh tools/make_environment.sh $(VENV) -e '.[test,benchmark]'
	touch $@

.venv-oldest/core: $(VENV)/development
	$(BIN)/python -m venv .venv-oldest
	.venv-oldest/bin/pip install --quiet --no-deps -e .
	.venv-oldest/bin/pip install --quiet --no-warn-conflicts numpy==1.24.4 \
		$$($(BIN)/python tools/build_extension.py --pins 3.11) \
		distributed hypothesis momepy pytest pytest-xdist scikit-image trimesh
	touch $@

$(VENV)/npm: $(VENV)/development
	@command -v npm >/dev/null || { echo "The slow tests need Node.js and npm; install them." >&2; exit 1; }
	npm install --silent --no-save --no-package-lock --legacy-peer-deps --prefix $(VENV) \
		gltf-validator@2.0.0-dev.3.10 playwright-core@1.64.1 three@0.188.0 3d-tiles-renderer@0.5.3
	touch $@
