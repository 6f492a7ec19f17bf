# Every target sets up .venv first, so Python 3.11 or later and make are all that you need.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/installed
LANGUAGES ?= en id
STUDENTS ?= 30
ROUTE ?= theory
PORT ?= 8000
# A notebook's cells must share a process. tests/conftest.py puts the longest files first.
SIDE_BY_SIDE := -n auto --maxprocesses 8 --dist loadscope --no-loadscope-reorder

# With another backend, notebooks would show no figures.
unexport MPLBACKEND
# Notebooks and tests run side by side, one to a core, so more threads would only wait on each other.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: help book site serve test test-lite quick oldest lint chromium lab refresh catalogues handouts slides problems pdf bench clean
.NOTPARALLEL:

help:
	@echo "make book      run every notebook and build the site (LANGUAGES=en for English alone)"
	@echo "make serve     serve the site on this computer, for its Run buttons"
	@echo "make test      run every check: ruff, mypy, unit tests, nbval, browser, install"
	@echo "make quick     run ruff and the fast unit tests, in about a minute"
	@echo "make oldest    run the unit tests and two chapters on the oldest versions allowed"
	@echo "make test-lite PYODIDE=folder   run every chapter in JupyterLite"
	@echo "make lab       open the notebooks in JupyterLab"
	@echo "make refresh   store fresh outputs in the notebooks (or in NOTEBOOKS=book/...)"
	@echo "make catalogues   list what is left to translate after a change to the English"
	@echo "make handouts  write the notebooks without their solutions"
	@echo "make slides    make a deck for each chapter"
	@echo "make problems SEED=word STUDENTS=30   write problem sheets, exams and keys"
	@echo "make pdf       typeset the book (needs XeLaTeX)"
	@echo "make bench     measure the solvers and the explorer"
	@echo "make clean     remove everything built, but keep .venv"

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one, as in: make book PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	@# Matplotlib announces its first search for fonts, which must not land in a notebook's output.
	$(BIN)/python -c "import matplotlib.pyplot"
	$(BIN)/python book/_tools/wheels.py
	touch $@

book: $(READY)
	rm -rf _build/runs
	@$(MAKE) --no-print-directory site

# As `book`, but a notebook is not run again unless its code or epilib has changed.
site: $(READY)
	$(BIN)/python book/_tools/website.py $(LANGUAGES)

serve: $(READY)
	@test -f _build/html/index.html || $(MAKE) --no-print-directory site
	$(BIN)/python -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

test: lint chromium book
	$(BIN)/pytest --nbval --nbval-current-env $(SIDE_BY_SIDE) book/*.ipynb tests

UNIT := tests/test_*.py tests/analysis tests/data tests/display tests/inference tests/simulation

quick: $(READY)
	$(BIN)/ruff check
	$(BIN)/pytest -q -n auto --maxprocesses 8 -m "not slow" $(UNIT)

OLDEST := .venv/oldest/$(notdir $(BIN))
.venv/oldest/installed: $(READY)
	$(PYTHON) -m venv --clear .venv/oldest
	$(BIN)/python book/_tools/oldest.py > .venv/oldest/requirements.txt
	$(OLDEST)/python -m pip install --quiet --disable-pip-version-check --no-compile -r .venv/oldest/requirements.txt -e .
	touch $@

# The notebooks must run there; the last digits that they print may differ.
oldest: .venv/oldest/installed
	$(OLDEST)/python -m pytest -q --nbval-lax --nbval-current-env $(SIDE_BY_SIDE) \
	  book/09-*.ipynb book/13-*.ipynb $(UNIT) tests/book/test_upload.py

test-lite: chromium
	@test -n "$$PYODIDE" || { echo "Name a copy of Pyodide 0.27, as in: make test-lite PYODIDE=folder"; exit 1; }
	@$(MAKE) --no-print-directory site
	$(BIN)/pytest -rP -n auto --maxprocesses 4 tests/browser/check_lite.py

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

chromium: $(READY)
	@command -v chromium || command -v chromium-browser || command -v google-chrome \
	  || $(BIN)/playwright install chromium \
	  || echo "No Chromium was found or could be fetched, so the browser tests cannot run."

lab: $(READY)
	$(BIN)/jupyter-lab book/welcome.ipynb

refresh: $(READY)
	$(BIN)/python book/_tools/refresh.py $(NOTEBOOKS)

catalogues: $(READY)
	$(BIN)/python book/_tools/catalogues.py

handouts: $(READY)
	$(BIN)/python book/_tools/handouts.py $(LANGUAGES)

slides: $(READY)
	$(BIN)/python book/_tools/slides.py $(LANGUAGES)

problems: $(READY)
	$(BIN)/python book/_tools/problems.py -- "$$SEED" "$(STUDENTS)" "$(ROUTE)" $(LANGUAGES)

pdf: $(READY)
	$(BIN)/python book/_tools/pdf.py $(LANGUAGES)

bench: chromium
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -c requirements.txt -e ".[bench]" \
	  || echo "libroadrunner could not be installed, so it is left out of the comparison."
	$(BIN)/python tests/benchmarks/run.py
	$(BIN)/python tests/benchmarks/first_calls.py
	$(BIN)/python tests/benchmarks/explorer.py

clean:
	rm -rf _build build dist
