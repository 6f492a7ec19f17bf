"""New environments outside the checkout install epilib, and run chapters downloaded from the site.

These tests fetch the pinned dependencies, so they need a package index or pip's cache.
"""

import os
import shutil
import subprocess
import sys
import venv
import zipfile

import pytest
from launch import add_install_cell
from notebooks import ROOT, code_cells, is_explorer, read, write

# Runs a notebook with the new environment's own kernel.
RUN = """
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], 4)
nbclient.execute(notebook, kernel_name="python3")
nbformat.write(notebook, sys.argv[1])
"""
CLEAN = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "JUPYTER", "GIT_"))}


def call(*command, cwd):
    environment = CLEAN | {"PIP_CONSTRAINT": (ROOT / "requirements.txt").as_uri()}
    # Compiling every module of every dependency would take longer than all the rest.
    environment |= {"PIP_COMPILE": "false"}
    run = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A repository of the library as it is in the checkout now, committed or not."""
    if not shutil.which("git"):
        pytest.skip("the install tests need git")
    folder = tmp_path_factory.mktemp("repository")
    shutil.copytree(ROOT / "epilib", folder / "epilib")
    for name in "pyproject.toml", "LICENSE", ".gitignore":
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    call(*git, "init", "--initial-branch", "main", cwd=folder)
    call(*git, "add", ".", cwd=folder)
    call(*git, "commit", "--no-gpg-sign", "--message", "The library", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, cwd=repository)
    return next(folder.glob("*.whl"))


@pytest.fixture
def python(tmp_path):
    """A new environment that holds only what it takes to run a notebook."""
    folder = tmp_path / "environment"
    venv.create(folder, with_pip=True)
    path = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    call(path, "-m", "pip", "install", "ipykernel", "nbclient", cwd=tmp_path)
    yield path
    shutil.rmtree(folder, ignore_errors=True)


def download(site, name, folder):
    notebook = read(site / "_sources" / "book" / name)
    notebook.cells = [cell for cell in notebook.cells if cell.id != "install"]
    write(notebook, folder / name)
    return folder / name


def assert_runs_as_stored(python, path):
    def printed(notebook):
        cells = [cell for cell in code_cells(notebook) if cell.id != "install"]
        return ["".join(o.text for o in c.outputs if o.get("name") == "stdout") for c in cells]

    stored = read(path)
    call(python, "-c", RUN, path, cwd=path.parent)
    fresh = read(path)
    assert printed(fresh) == printed(stored)
    assert any(is_explorer(output) for cell in code_cells(fresh) for output in cell.outputs)
    origin = call(python, "-c", "import epilib; print(epilib.__file__)", cwd=path.parent)
    assert origin.startswith(str(python.parents[1]))


def test_the_wheel_holds_every_file_of_the_library(wheel):
    files = [path for path in (ROOT / "epilib").rglob("*") if path.is_file()]
    wanted = {path.relative_to(ROOT).as_posix() for path in files if path.suffix != ".pyc"}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.startswith("epilib/")} == wanted


def test_the_wheel_runs_a_study_on_its_core_and_the_data_with_its_extra(
    wheel, python, site, tmp_path
):
    call(python, "-m", "pip", "install", wheel, cwd=tmp_path)
    installed = call(python, "-m", "pip", "freeze", cwd=tmp_path).lower()
    assert not [name for name in ("sphinx", "jupyter-book", "dengue") if name in installed]
    assert_runs_as_stored(python, download(site, "04-measles.ipynb", tmp_path))
    call(python, "-m", "pip", "install", f"{wheel}[chapters]", cwd=tmp_path)
    assert_runs_as_stored(python, download(site, "16-age.ipynb", tmp_path))
    call(python, "-c", "import SALib, sklearn", cwd=tmp_path)


def test_git_installs_from_a_download_as_on_colab_and_from_the_command_line(
    repository, python, site, tmp_path
):
    path = download(site, "16-age.ipynb", tmp_path)  # it reads data from the extra
    notebook = read(path)
    # Older versions of pip want a host in an address that follows a name.
    add_install_cell(notebook, repository.as_uri().replace("://", "://localhost"), "main")
    write(notebook, path)
    assert_runs_as_stored(python, path)
    call(python, "-m", "pip", "uninstall", "--yes", "epilib", cwd=tmp_path)
    call(python, "-m", "pip", "install", f"git+{repository.as_uri()}", cwd=tmp_path)
    assert_runs_as_stored(python, download(site, "welcome.ipynb", tmp_path))
