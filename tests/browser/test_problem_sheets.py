"""The problem sheets and keys, printed from a browser with no network."""

import subprocess

import pytest
from course import papers
from edition import speaking
from problems import write_problems

WIDE = """() => [...document.querySelectorAll("mjx-math, table")]
  .filter((e) => e.getBoundingClientRect().right > document.body.getBoundingClientRect().right + 2)
  .map((e) => e.closest("article").firstChild.textContent)"""


COURSES = [(language, route) for language in ("en", "id") for route in ("theory", "data")]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("problems")
    for language, route in COURSES:
        with speaking(language):
            write_problems(folder / language / route, "seed", 2, route)
    return folder


@pytest.mark.parametrize(("language", "route"), COURSES)
def test_each_formula_is_set_and_fits_the_paper(language, route, folder, open_page):
    course = folder / language / route
    seen = [x.problems for x in papers("theory")] if route == "data" else []
    names = [paper.name for paper in papers(route) if paper.problems not in seen]
    assert names
    page = open_page(course / "index.html")
    for path in (course / kind / f"{name}.html" for kind in ("sheets", "keys") for name in names):
        page.goto(path.as_uri())
        page.evaluate("async () => { await MathJax.startup.promise }")
        unset = page.locator('.math:not(:has(mjx-math)), mjx-merror, [style*="red"]')
        assert unset.count() == 0, path
        assert "$" not in page.inner_text("body"), path
        assert page.evaluate(WIDE) == page.errors == page.blocked == [], path


def test_each_student_starts_on_new_paper(folder, open_page):
    printed = open_page(folder / "en/theory/sheets/exam-1.html").pdf(prefer_css_page_size=True)
    text = subprocess.run(["pdftotext", "-", "-"], input=printed, capture_output=True).stdout
    assert sum(page.lstrip().startswith(b"Mid-term exam") for page in text.split(b"\f")) == 2
