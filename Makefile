PYTHON ?= python3
BIN := .venv/bin

.PHONY: install test test-deep test-browser test-outside lint claims proofs planted teeth mutate reproduce seeds bench wheel lowest

install: .venv/.core

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "smdp-ref needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

# One stamp for each extra: .dev, .browser, .outside, .mutate, .bench
.venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	@touch $@

test: .venv/.dev
	$(BIN)/pytest --quiet --numprocesses auto

test-deep: .venv/.dev
	HYPOTHESIS_PROFILE=deep $(BIN)/pytest --quiet --numprocesses auto -m hypothesis

planted: .venv/.dev
	$(BIN)/pytest --quiet --numprocesses auto -m '' tests/oracle tests/examples

test-browser: .venv/.dev .venv/.browser
	$(BIN)/pytest --quiet -m browser tests/browser

test-outside: .venv/.dev .venv/.outside
	$(BIN)/pytest --quiet --numprocesses auto -m outside tests/outside

teeth: .venv/.dev
	$(BIN)/python -m tests.scripts.plant_faults

claims: .venv/.dev
	@$(BIN)/python -m tests.scripts.claims $(if $(SEED),--seed '$(SEED)') $(if $(EXAMPLES),--examples '$(EXAMPLES)') $(if $(ONLY),--only '$(ONLY)')

proofs: .venv/.dev
	@$(BIN)/python -m tests.scripts.claims --proofs

mutate: .venv/.dev .venv/.mutate
	$(BIN)/python tests/scripts/mutate.py

lint: .venv/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

reproduce: .venv/.core
	$(BIN)/smdp-ref reproduce --out results

# Tables 4 and 5 over 1,000 learning seeds. It needs a C compiler.
seeds: .venv/.core
	$(BIN)/python -m tests.scripts.seeds --out results $(if $(SEEDS),--seeds '$(SEEDS)')

# Without Storm, which has no wheel for some machines, the benchmark skips that comparison.
bench: .venv/.core
	-@$(MAKE) --no-print-directory .venv/.bench
	$(BIN)/python -m tests.benchmarks

lowest: .venv/.core
	$(BIN)/python -m tests.scripts.lowest

# The wheel alone, away from the sources, must hold all that the command needs.
wheel: .venv/.dev
	rm -rf build/wheel
	$(BIN)/python -m build --wheel --outdir build/wheel >/dev/null
	$(BIN)/python -m pip install --quiet --no-deps --target build/wheel/site build/wheel/*.whl
	cd build/wheel/site && ../../../$(BIN)/python -m smdp_ref vectors --out ../vectors
	cd build/wheel/site && ../../../$(BIN)/python -m smdp_ref annotate --out ../spec.html
