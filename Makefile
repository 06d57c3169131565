PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
BENCH ?= frames exact_members scaling variants stability collapse sections startup

.PHONY: demo test generate fresh audit bench lint types format

demo: generate
	$(BIN)/directrix solve examples/portal_frame.toml

test: $(READY)
	$(BIN)/pytest -n auto

generate: $(READY)
	$(BIN)/directrix generate

fresh: $(READY)
	$(BIN)/directrix generate --check

audit: $(READY)
	$(BIN)/directrix audit --all -o build/audit

bench: $(READY)
	$(BIN)/pip install --quiet -e ".[bench]"
	for name in $(BENCH); do $(BIN)/python benchmarks/$$name.py || exit 1; done

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/black --check .

format: $(READY)
	$(BIN)/black -q .
	$(BIN)/ruff check --fix .

# mypy does not follow setuptools' package-dir, so lay the package out as it installs.
# Generated kernels are checked against their expressions instead.
types: $(READY)
	rm -rf build/typed && mkdir -p build/typed/directrix
	ln -s $(CURDIR)/directrix/* $(addprefix $(CURDIR)/,derive generated runtime templates) build/typed/directrix
	cd build/typed && $(CURDIR)/$(BIN)/mypy --config-file $(CURDIR)/pyproject.toml --cache-dir $(CURDIR)/.mypy_cache -p directrix

$(READY): pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e ".[dev]"
	touch $@
