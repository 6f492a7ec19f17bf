"""What all the tests share."""

import os
import shutil
import subprocess
import sys

import matplotlib
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from notebooks import BUILD, ROOT, write
from refresh import METADATA

matplotlib.use("Agg")
LONGEST = ("tests/browser/test_site", "tests/install", "tests/book/test_your_study", "book/")


def pytest_collection_modifyitems(items):
    """Begin with the longest files, so that no core is left to finish one alone."""
    items.sort(key=lambda item: [not item.nodeid.startswith(start) for start in LONGEST])


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has all that the tests need, so a test that skips there has failed."""
    report = yield
    if report.skipped and os.environ.get("CI") and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"Under CI a skip is a failure. {report.longrepr[2]}"
    return report


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="session")
def site():
    """The folder of the built site."""
    if not (BUILD / "html" / "index.html").exists():
        pytest.fail("These tests read the built site. Run `make book` first, or `make test`.")
    return BUILD / "html"


@pytest.fixture(scope="session")
def write_notebook():
    """Write a notebook from cells. A string is Markdown, and a list holds one piece of code."""

    def write_notebook(path, *cells):
        made = [
            new_markdown_cell(cell) if isinstance(cell, str) else new_code_cell(*cell)
            if isinstance(cell, list) else cell
            for cell in cells
        ]  # fmt: skip
        write(new_notebook(cells=made, metadata=METADATA), path)
        return path

    return write_notebook


@pytest.fixture(scope="session")
def build_small_book():
    """Build, with the real tools and settings, the notebooks in a folder's book/."""

    def build(folder, parts, builder="html", url=""):
        for name in "_tools", "_static":
            shutil.copytree(ROOT / "book" / name, folder / "book" / name, dirs_exist_ok=True)
        for name in "requirements.txt", "pyproject.toml":
            shutil.copy(ROOT / name, folder)
        (folder / "book" / "references.bib").touch()
        config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
        config["repository"]["url"] = url
        toc = {"format": "jb-book", "root": "book/welcome", "parts": []}
        for caption, names in parts.items():
            chapters = [{"file": f"book/{name}"} for name in names]
            numbered = int(caption != "Reference")
            toc["parts"].append({"caption": caption, "numbered": numbered, "chapters": chapters})
        (folder / "_config.yml").write_text(yaml.dump(config), encoding="utf-8")
        (folder / "_toc.yml").write_text(yaml.dump(toc), encoding="utf-8")
        jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
        options = ["--warningiserror", "--keep-going", "--quiet", "--builder", builder]
        command = [*jupyter_book, "build", str(folder), *options]
        return subprocess.run(command, capture_output=True, encoding="utf-8")

    return build
