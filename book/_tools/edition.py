"""Write the Indonesian edition's sources, in _build/id, from the English and the catalogues."""

import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import wording
import yaml
from catalogues import CODE, NOTE, in_settings, translator
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat import NotebookNode
from notebooks import (
    BUILD,
    ROOT,
    all_notebooks,
    code_cells,
    one_to_a_core,
    read,
    run_editions,
    write,
)
from passages import in_markdown, in_notebook
from refresh import tidy

BOOK = ROOT / "book"
FOLDER = BUILD / "id"
_IMPORTS = re.compile(r"(?s)\A.*^(?:from \S+ )?import [^\n(]*$", re.MULTILINE)


def languages() -> list[str]:
    """Those named on the command line, or else all."""
    chosen = sys.argv[1:] or list(wording.LANGUAGES)
    if not set(chosen) <= wording.LANGUAGES.keys() or "en" not in chosen:
        sys.exit('LANGUAGES must be "en", or "en id".')
    return [language for language in wording.LANGUAGES if language in chosen]


def root(language: str) -> Path:
    return ROOT if language == "en" else FOLDER


def subfolder(folder: Path, language: str) -> Path:
    """English keeps its addresses, and Indonesian goes under id/."""
    return folder if language == "en" else folder / language


def notebooks_in(language: str) -> list[Path]:
    return [root(language) / "book" / path.name for path in all_notebooks()]


@contextmanager
def speaking(language: str) -> Iterator[None]:
    wording.speak(language)
    try:
        yield
    finally:
        wording.speak("en")


def _headings(name: str) -> dict[str, str]:
    """For one page, each English heading's anchor and its translation's."""
    path = next(x for x in (BOOK / f"{name}.md", BOOK / f"{name}.ipynb") if x.exists())
    text = (
        path.read_text("utf-8")
        if path.suffix == ".md"
        else "\n".join(x.source for x in read(path).cells)
    )
    pairs = ((x, translator(name)(x)) for x in re.findall(r"(?m)^#+ .*", text))
    return {default_slugify(a.lstrip("# ")): default_slugify(b.lstrip("# ")) for a, b in pairs}


def _with_anchors(text: str, name: str) -> str:
    def moved(link: re.Match[str]) -> str:
        page = (BOOK / name).parent / link["page"] if link["page"] else BOOK / name
        target = page.resolve().relative_to(BOOK).with_suffix("").as_posix()
        return f"]({link['page']}#{_headings(target).get(link['anchor'], link['anchor'])})"

    return re.sub(r"\]\((?P<page>[\w./-]*)#(?P<anchor>[\w-]+)\)", moved, text)


def translated(path: Path) -> NotebookNode:
    notebook = in_notebook(read(path), translator(path.stem), translator(path.stem, CODE))
    for cell in notebook.cells:
        cell.source = (
            _with_anchors(cell.source, path.stem) if cell.cell_type == "markdown" else cell.source
        )
    for first in [cell for cell in code_cells(notebook) if "import epilib as epi" in cell.source][
        :1
    ]:
        first.source = _IMPORTS.sub(lambda x: f'{x[0]}\n\nepi.set_language("id")', first.source)
    return notebook


def _write_settings() -> None:
    config, toc = (
        yaml.safe_load((ROOT / x).read_text("utf-8")) for x in ("_config.yml", "_toc.yml")
    )
    sphinx = config["sphinx"]
    sphinx["local_extensions"] = {
        x: str(ROOT / path) for x, path in sphinx["local_extensions"].items()
    }
    for key in "templates_path", "html_static_path", "latex_additional_files":
        sphinx["config"][key] = [str(ROOT / path) for path in sphinx["config"][key]]
    sphinx["config"] |= {"language": "id", "today_fmt": "%d %B %Y"}
    sphinx["config"]["latex_elements"]["preamble"] += r"\inindonesian"
    for name, settings in ("_config.yml", config), ("_toc.yml", toc):
        text = yaml.dump(in_settings(settings, translator("interface")), allow_unicode=True)
        (FOLDER / name).write_text(text, encoding="utf-8")


def write_sources() -> None:
    """Everything but the notebooks' outputs."""
    shutil.rmtree(FOLDER / "book", ignore_errors=True)
    (FOLDER / "book" / "reference").mkdir(parents=True)
    _write_settings()
    sources = (BOOK / "references.bib").read_text("utf-8")
    sources = NOTE.sub(lambda x: x[1] + translator("interface")(x[2]) + x[3], sources)
    (FOLDER / "book" / "references.bib").write_text(sources, encoding="utf-8")
    for path in BOOK.glob("reference/*.md"):
        name = f"reference/{path.stem}"
        text = _with_anchors(in_markdown(path.read_text("utf-8"), translator(name)), name)
        (FOLDER / "book" / "reference" / path.name).write_text(text, encoding="utf-8")
    for path in all_notebooks():
        write(translated(path), FOLDER / "book" / path.name)


def prepare(chosen: list[str]) -> None:
    """Write the sources, and run each notebook whose code has changed."""
    if "id" in chosen:
        write_sources()
    with one_to_a_core() as pool:
        twins = zip(*map(notebooks_in, chosen), strict=True)
        runs = {paths[0].name: pool.submit(run_editions, paths, reuse=True) for paths in twins}
        for name, running in runs.items():
            if error := running.exception():
                pool.shutdown(cancel_futures=True)
                sys.exit(f"{name} failed. {error}")
            for path, notebook in running.result().items():
                if path.is_relative_to(FOLDER):
                    with speaking("id"):
                        write(tidy(notebook), path)
