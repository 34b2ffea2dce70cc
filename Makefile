PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
FOLDERS := calibration models pipelines reports warehouse

.PHONY: install demo test test-long lint reference benchmark constraints

install: $(READY)

$(READY): pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt --editable ".[dev]"
	touch $@

demo: $(READY)
	$(BIN)/stickyprices demo demo

test: $(READY)
	$(BIN)/pytest -q -n 2 --dist loadgroup

test-long: $(READY)
	$(BIN)/pytest -q -n 2 -m long

# mypy must see the five folders under their installed name, so it reads them through a link.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	root=$$(mktemp -d) && trap 'rm -r "$$root"' EXIT && ln -s "$(CURDIR)" "$$root/stickyprices" && \
	cd "$$root" && MYPYPATH="$$root" "$(CURDIR)/$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" \
		--cache-dir "$(CURDIR)/.mypy_cache" $(FOLDERS:%=-p stickyprices.%)

reference: $(READY)
	$(BIN)/python docs/reference.py
	$(BIN)/python docs/python_reference.py build/reference

benchmark: $(READY)
	$(BIN)/python benchmarks/ss_model.py
	$(BIN)/python benchmarks/calibration_speed.py
	$(BIN)/python benchmarks/chain_speed.py
	$(BIN)/python benchmarks/policy_speed.py
	$(BIN)/python benchmarks/command_speed.py
	$(BIN)/python benchmarks/warehouse_scale.py
	$(BIN)/python benchmarks/index_speed.py
	$(BIN)/python benchmarks/hazard_scale.py
	$(BIN)/python benchmarks/refresh_scale.py

constraints: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		pyproject.toml --output-file constraints.txt
