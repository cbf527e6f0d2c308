PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo docs check-wheel test test-desktop pictures report-pictures validate lint benchmark package

demo: $(VENV)/installed
	@$(BIN)/rockct demo --out rockct-demo

test: $(VENV)/installed-dev
	OMP_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -m "not study" \
		--numprocesses=auto --maxprocesses=4 --dist=loadfile

test-desktop:
	$(if $(SLICER),,$(error Name the program that starts Slicer: make test-desktop SLICER=path))
	$(PYTHON) Testing/in_slicer/run.py "$(SLICER)" --only "$(ONLY)" $(if $(SCREENSHOTS),--screenshots "$(SCREENSHOTS)")

# The manual's pictures of Slicer, taken while its tutorial and examples are followed.
pictures: ONLY = test_pictured
pictures: export ROCKCT_PICTURES = $(CURDIR)/docs/images
pictures: test-desktop

# The manual's pictures of reports, which are figures that its worked examples write.
report-pictures: $(VENV)/installed
	PYTHONPATH=Testing $(BIN)/python -m support.report_pictures

validate: $(VENV)/installed-dev
	$(BIN)/python -m pytest --capture=no --quiet Testing/studies
	$(BIN)/python -m pytest --capture=no --quiet -m study

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

docs: $(VENV)/installed-docs
	$(BIN)/python -m mkdocs build
	@echo "Manual: build/site/index.html"

check-wheel:
	$(PYTHON) Resources/check_install.py

benchmark: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[benchmark]"
	$(BIN)/python benchmarks/static_section.py
	$(BIN)/python benchmarks/flood.py
	$(BIN)/python benchmarks/relperm.py
	$(BIN)/python benchmarks/thin_section.py
	$(BIN)/python benchmarks/segmentation.py
	$(BIN)/python benchmarks/permeability.py
	$(BIN)/python benchmarks/drainage.py

package:
	$(PYTHON) Resources/package_extension.py $(if $(SLICER_REVISION),--slicer-revision $(SLICER_REVISION))

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

$(VENV)/installed-docs: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@
