# Everything goes into .venv. To use the environment that is already active: make test VENV=
PYTHON ?= python3
VENV ?= .venv
RUN := $(if $(VENV),$(VENV)/bin/python,$(PYTHON))
STAMP := $(if $(VENV),$(VENV)/.installed,install)
# The release that the checks and benchmarks were run with.
TORCH ?= torch==2.13.0
# For test-oldest: the oldest Python that we support, its environment, and which tests to run.
OLDEST_PYTHON ?= python3.10
OLDEST ?= .venv-oldest
TESTS ?= -n 2 --dist loadscope
# For gpu-check: cuda, or cpu for the same steps without a GPU.
DEVICE ?= cuda
UV_INSTALL := $(OLDEST)/bin/uv pip install --quiet --python $(OLDEST)/bin/python

.PHONY: install demo test test-oldest lint docs bench gpu-check

define INSTALL
	$(RUN) -m pip install --quiet "pip>=25.1"
	$(RUN) -m pip install --quiet --no-compile "$(TORCH)"
	$(RUN) -m pip install --quiet --no-compile --editable ".[all]" --group dev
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
		| $(RUN) -m preorder_nn reorder --to ja

test: install
	$(RUN) -m pytest -q -n 2 --dist loadscope

# Each dependency gets the lowest version that pyproject.toml allows. The test tools then have to fit those.
$(OLDEST)/floors.txt: pyproject.toml
	$(OLDEST_PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet uv
	$(UV_INSTALL) --resolution lowest-direct --requirements pyproject.toml --extra all
	$(OLDEST)/bin/uv pip freeze --quiet --python $(OLDEST)/bin/python > $@.draft
	$(UV_INSTALL) --constraints $@.draft --editable . --group dev
	mv $@.draft $@

test-oldest: $(OLDEST)/floors.txt
	$(OLDEST)/bin/python -m pytest -q $(TESTS)

lint: install
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	$(if $(VENV),$(VENV)/bin/)lint-imports

docs: install
	NO_MKDOCS_2_WARNING=1 $(RUN) -m mkdocs build --strict

bench: install
	$(RUN) benchmarks/speed.py $(if $(CORPUS),--corpus $(CORPUS))

gpu-check: install
	HF_HUB_OFFLINE=1 PYTHONPATH=benchmarks$${PYTHONPATH:+:$$PYTHONPATH} $(RUN) -m gpu_check --device $(DEVICE)
