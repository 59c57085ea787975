PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
comma := ,
# Without cached bytecode, each worker process would compile the sources anew.
unexport PYTHONDONTWRITEBYTECODE
INSTALLED := $(VENV)/.installed-dev
EVERYTHING := $(VENV)/.installed-dev-bench-dask-docs-peers

.PHONY: run verify test test-slow test-long test-bounds lint docs bench compare sensitivity site micro targets reference everything clean

run: $(INSTALLED)
	$(BIN)/medianbench run $(ARGS)

verify: $(INSTALLED)
	$(BIN)/medianbench verify $(ARGS)

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses=2 --dist=worksteal -m "not slow" $(ARGS)

# The campaigns, the Dask cluster and the measurements of memory, which `make test` leaves out.
test-slow: $(INSTALLED)
	$(BIN)/pytest --numprocesses=2 --dist=worksteal -m slow $(ARGS)

# Hypothesis with 5,000 new examples for each property, where `make test` has the same 100.
test-long: $(INSTALLED)
	HYPOTHESIS_PROFILE=long $(BIN)/pytest --numprocesses=2 tests/harness/test_properties.py $(ARGS)

# The kernels again, compiled so that an index out of range raises.
test-bounds: $(INSTALLED)
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest --numprocesses=2 --dist=worksteal -m "not slow" tests/algorithms tests/generators \
		--ignore=tests/algorithms/test_kernels.py $(ARGS)

# mypy cannot see through an editable install, so it gets the packages under their real names.
lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/medianbench
	for p in algorithms generators harness; do ln -sfn ../../../$$p build/typing/medianbench/$$p; done
	cd build/typing && $(BIN)/mypy --config-file ../../pyproject.toml -p medianbench

# The manual and the API reference, in build/docs. A broken link or example fails it.
docs: $(VENV)/.installed-dev-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --keep-going docs build/docs
	$(BIN)/pytest --quiet tests/test_project.py -k examples

# This commit, into the history under this machine's name.
bench: $(EVERYTHING)
	@command -v valgrind >/dev/null || echo "Instructions are not counted, since valgrind is not installed."
	$(BIN)/asv machine --yes
	$(BIN)/asv run --show-stderr $(ARGS) 'HEAD^!'
	$(BIN)/asv publish

# The working tree against BASE. It fails on a wrong answer, or on 3% more time, 2% more work or 10% more memory.
BASE ?= main
compare: $(INSTALLED)
	$(BIN)/medianbench compare --base $(BASE) $(ARGS)

# How often `compare` finds a planted slow-down on a busy machine. ARGS is the number of runs.
sensitivity: $(INSTALLED)
	$(BIN)/python tests/micro/sensitivity.py $(ARGS)

# The history that results/history holds, as a site on localhost.
PORT ?= 8080
site: $(EVERYTHING)
	@test "$$(git rev-parse --is-shallow-repository)" = false || { \
		echo "The site would have no graphs: asv plots the results by commit, and this clone is shallow"; \
		echo "or has no history. Run git fetch --unshallow first."; exit 2; }
	$(BIN)/asv publish --no-pull
	@$(BIN)/python -P harness/history/links.py http://127.0.0.1:$(PORT) results/history/benchmarks.json
	$(BIN)/asv preview --port $(PORT) $(ARGS)

micro: $(EVERYTHING)
	$(BIN)/pytest tests/micro/test_*.py --benchmark-warmup=on --benchmark-warmup-iterations=1 \
		--benchmark-max-time=0.3 --benchmark-group-by=func --benchmark-columns=min,median,iqr $(ARGS)

# The suites behind the README's figures. ARGS may name some of them, and give flags of `run`.
TARGETS := million natural peers growth tenfold
targets: $(EVERYTHING)
	for suite in $(or $(filter $(TARGETS),$(ARGS)),$(TARGETS)); do \
		$(BIN)/medianbench run --suite $$suite --out results/run-targets $(filter-out $(TARGETS),$(ARGS)) || exit; \
	done

# Replaces results/reference. The whole of `standard` would take an hour, so it runs in two slices.
RUN := $(BIN)/medianbench run --out results/run-reference --suite
reference: $(EVERYTHING)
	$(RUN) standard $(addprefix --size=,256 1024 4096)
	$(RUN) standard $(addprefix --size=,128 256 512 1024 2048 4096 16384 65536) \
		$(addprefix --family=,expansion tree grid hypercube simplex)
	$(RUN) hard
	$(RUN) million
	$(RUN) peers --seed 0
	$(BIN)/medianbench run --out results/run-natural --suite natural
	rm -rf results/reference && mkdir -p $(addprefix results/reference/,figures tables natural)
	cp results/run-natural/environments.json results/reference/natural
	gzip -9nc results/run-natural/runs.jsonl > results/reference/natural/runs.jsonl.gz
	cd results/run-reference && cp environments.json ../reference \
		&& cp $$(ls figures/*.svg | grep -v /family-) ../reference/figures \
		&& cp $$(ls tables/*.csv | grep -v /family-) ../reference/tables
	gzip -9nc results/run-reference/runs.jsonl > results/reference/runs.jsonl.gz

clean:
	rm -rf $(VENV) build dist *.egg-info .asv

everything: $(EVERYTHING)
	touch $(INSTALLED) $(VENV)/.installed-dev-docs

$(VENV)/.installed-%: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[$(subst -,$(comma),$*)]'
	touch $@
