PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= dev
BIN := $(abspath $(VENV))/bin
comma := ,
INSTALLED := $(VENV)/.installed-$(subst $(comma),-,$(EXTRAS))

.PHONY: run test test-bounds lint clean

run: $(INSTALLED)
	$(BIN)/medianbench run $(ARGS)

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

clean:
	rm -rf $(VENV) build dist *.egg-info .asv

$(INSTALLED): pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed")'
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[$(EXTRAS)]'
	touch $@
