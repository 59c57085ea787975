PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
comma := ,
INSTALLED := $(VENV)/.installed-dev
EVERYTHING := $(VENV)/.installed-dev-bench-dask-peers

.PHONY: run verify test test-bounds lint bench micro targets reference everything clean

run: $(INSTALLED)
	$(BIN)/medianbench run $(ARGS)

verify: $(INSTALLED)
	$(BIN)/medianbench verify $(ARGS)

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses=2 $(ARGS)

# The kernels again, compiled so that an index out of range raises.
test-bounds: $(INSTALLED)
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest --numprocesses=2 tests/algorithms tests/generators $(ARGS)

# mypy cannot see through an editable install, so it gets the packages under their real names.
lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/medianbench
	for p in algorithms generators harness; do ln -sfn ../../../$$p build/typing/medianbench/$$p; done
	cd build/typing && $(BIN)/mypy --config-file ../../pyproject.toml -p medianbench

bench: $(EVERYTHING)
	$(BIN)/asv machine --yes
	$(BIN)/asv run --show-stderr $(ARGS) 'HEAD^!'
	$(BIN)/asv publish

micro: $(EVERYTHING)
	$(BIN)/pytest tests/micro/test_kernels.py --benchmark-warmup=on --benchmark-warmup-iterations=1 \
		--benchmark-max-time=0.3 --benchmark-group-by=func --benchmark-columns=min,median,iqr $(ARGS)

targets: $(EVERYTHING)
	@$(BIN)/python -m medianbench.harness.targets $(ARGS)

# Replaces results/reference with the targets and a new run of both long suites.
reference: $(EVERYTHING)
	mkdir -p results/run-reference
	$(BIN)/python -m medianbench.harness.targets > results/run-reference/targets.md
	$(BIN)/medianbench run --suite standard --out results/run-reference
	$(BIN)/medianbench run --suite large --out results/run-reference
	rm -rf results/reference && mkdir results/reference
	cd results/run-reference && cp -r environments.json targets.md figures tables ../reference
	gzip -9nc results/run-reference/runs.jsonl > results/reference/runs.jsonl.gz

clean:
	rm -rf $(VENV) build dist *.egg-info .asv

everything: $(EVERYTHING)

$(VENV)/.installed-%: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[$(subst -,$(comma),$*)]'
	touch $@
