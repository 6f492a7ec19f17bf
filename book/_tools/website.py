"""Build the site in _build/html: each edition, the library's wheel and JupyterLite."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import edition
import lite
from notebooks import BUILD

SITE = BUILD / "html"
# Sphinx makes millions of small objects, and would spend much of its time collecting garbage.
JUPYTER_BOOK = "import gc, jupyter_book.cli.main as m; gc.set_threshold(100_000); m.main()"


def jupyter_book(language: str, chosen: list[str], builder: str = "html") -> None:
    source = edition.root(language)
    shutil.rmtree(source / "_build" / builder, ignore_errors=True)
    command = [sys.executable, "-c", JUPYTER_BOOK, "build"]
    command += [
        str(source),
        "--all",
        "--warningiserror",
        "--keep-going",
        "--quiet",
        "--builder",
        builder,
    ]
    if subprocess.run(command, env=os.environ | {"BOOK_LANGUAGES": " ".join(chosen)}).returncode:
        sys.exit(f"The build of the edition {language!r} failed.")


if __name__ == "__main__":
    chosen = edition.languages()
    pyodide = lite.checked_pyodide(os.environ.get("PYODIDE", ""))
    edition.prepare(chosen)
    folders = {"book" if x == "en" else x: edition.root(x) / "book" for x in chosen}
    shutil.rmtree(staged := BUILD / "lite", ignore_errors=True)
    staged.mkdir()
    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(jupyter_book, language, chosen) for language in chosen]
        for job in [*jobs, pool.submit(lite.build, staged, folders, pyodide)]:
            job.result()
    for made in staged.iterdir():
        made.rename(SITE / made.name)
    if "id" in chosen:
        (edition.FOLDER / "_build" / "html").rename(SITE / "id")
    print(f"Open {SITE / 'index.html'}")
