PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
BENCH ?= everyday frames exact_members scaling twins growth variants stability second_order large_rotations collapse diaphragms train sections folded startup large_theories
QUICK := cases beams textbook_frames curved_and_varying warping finite_elements mechanisms \
	one_way buckling second_order vibration collapse walls stresses sweep bad_input \
	released_formats layers slips editing

.PHONY: demo docs pictures keywords lowest other-python test quick long mutation generate fresh audit bench lint types imports format

demo: generate
	$(BIN)/directrix solve examples/portal_frame.toml

test: $(READY)
	$(BIN)/pytest -n auto

quick: $(READY)
	$(BIN)/pytest -n auto $(QUICK:%=tests/test_%.py)

long: $(READY)
	DIRECTRIX_SEEDS=300 $(BIN)/pytest -n auto $$(grep -lE "DIRECTRIX_SEEDS|seeds\(" tests/test_*.py)

# Each installs into an environment of its own, and runs tests that use every dependency.
WIDE := $(QUICK) cli plots reports generation kernels solid_sections model_files \
	ordinary_input outputs_and_processes audit_claims
define TEST_APART
	$(PYTHON) -m venv --clear build/$@
	build/$@/bin/pip install --quiet -e ".[pandas,profiles]" distributed jsonschema pytest $(1)
	NUMBA_CACHE_DIR=$(CURDIR)/build/$@/numba build/$@/bin/pytest $(2) $(WIDE:%=tests/test_%.py)
endef

# Old releases use what their own dependencies have since deprecated.
lowest:
	$(call TEST_APART,$$($(PYTHON) .ci/lowest.py),-W ignore::DeprecationWarning)

other-python:
	$(call TEST_APART)

generate: $(READY)
	$(BIN)/directrix generate
	$(BIN)/python docs/example_audit/write_example.py

# After a key is added to the vocabulary.
keywords: $(READY)
	$(BIN)/directrix schema -o docs/model.schema.json
	$(BIN)/python -c "import pathlib, directrix.editor as e, directrix.runtime.files.signatures as s; \
	pathlib.Path('directrix/keywords.py').write_text(s.stub(e.Editor), 'utf-8')"

fresh: $(READY)
	$(BIN)/directrix generate --check
	$(BIN)/python docs/example_audit/write_example.py --check

audit: $(READY)
	$(BIN)/directrix audit --all -o build/audit

# The manual as a site, in build/docs/index.html. A broken link is an error.
docs: $(READY)
	$(BIN)/python -c "import furo, myst_parser" 2>/dev/null || $(BIN)/pip install --quiet -e ".[docs]"
	rm -rf build/docs
	$(BIN)/python -m sphinx -q -W -E -c docs/site -d build/doctrees . build/docs

# The tutorials' notebooks, and every picture of the manual.
pictures: $(READY)
	$(BIN)/python docs/site/tutorials.py
	$(BIN)/python docs/site/figures.py
	$(BIN)/python examples/pictures.py docs/images/overview.png

mutation: $(READY)
	$(BIN)/python tests/mutation.py

bench: $(READY)
	$(BIN)/pip install --quiet -e ".[bench]"
	for name in $(BENCH); do $(BIN)/python benchmarks/$$name.py || exit 1; done

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/black --check .

format: $(READY)
	$(BIN)/black -q .
	$(BIN)/ruff check --fix .

# These tools do not follow setuptools' package-dir, so lay the package out as it installs.
define LAY_OUT
	rm -rf build/$@ && mkdir -p build/$@/directrix
	cp -pR directrix/. derive generated runtime templates build/$@/directrix
endef

# Generated kernels are checked against their expressions instead.
types: $(READY)
	$(LAY_OUT)
	cd build/$@ && $(CURDIR)/$(BIN)/mypy --config-file $(CURDIR)/pyproject.toml --cache-dir $(CURDIR)/.mypy_cache -p directrix

imports: $(READY)
	$(LAY_OUT)
	cd build/$@ && $(CURDIR)/$(BIN)/lint-imports --config $(CURDIR)/pyproject.toml --no-cache

$(READY): pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e ".[dev]"
	touch $@
