# Everything goes into .venv. To use the environment that is already active: make test VENV=
PYTHON ?= python3
VENV ?= .venv
RUN := $(if $(VENV),$(VENV)/bin/python,$(PYTHON))
STAMP := $(if $(VENV),$(VENV)/.installed,install)
# The release that the checks and benchmarks were run with.
TORCH ?= torch==2.13.0

.PHONY: install demo test lint bench

define INSTALL
	$(RUN) -m pip install --quiet "pip>=25.1"
	$(RUN) -m pip install --quiet "$(TORCH)"
	$(RUN) -m pip install --quiet --editable ".[all]" --group dev
endef

install: $(if $(VENV),$(STAMP))
	$(if $(VENV),,$(INSTALL))

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(INSTALL)
	touch $@

demo: install
	@printf '%s\n' "John can hit the ball." "Where did you buy the book that I read yesterday?" \
		"The temple was built by a monk who studied in China, and it burned down in 1467." \
		| $(RUN) -m preorder_nn reorder

test: install
	$(RUN) -m pytest -q -n 2 --dist loadscope

lint: install
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	$(if $(VENV),$(VENV)/bin/)lint-imports

bench: install
	$(RUN) benchmarks/speed.py $(if $(CORPUS),--corpus $(CORPUS))
