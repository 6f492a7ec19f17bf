"""Every page of the built site, opened from its folder with the network blocked."""

import re
from pathlib import Path
from pprint import pformat
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from axe_playwright_python.sync_playwright import Axe
from notebooks import ROOT, all_notebooks, code_cells, read
from playwright.sync_api import expect

SOURCES = [*all_notebooks(), *sorted((ROOT / "book" / "reference").glob("*.md"))]
PHONE, DESKTOP = 390, 1280
RESET = re.compile("^(Reset|Atur ulang)$")
every_page = pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)

UNFOLD = """() => {
  document.querySelectorAll(".toggle-hidden > .admonition-title").forEach((e) => e.click());
  document.querySelectorAll("article details").forEach((e) => (e.open = true));
}"""
# MathJax sets a command that it does not know in red, and calls it no error.
BAD_MATHEMATICS = """() => [...document.querySelectorAll("article .math")]
  .filter((e) => !e.querySelector("mjx-math") || e.querySelector('mjx-merror, [style*="red"]'))
  .map((e) => e.textContent)"""
# What reaches past the screen without a scrolling box to bring it back.
CUT_OFF = """() => [...document.querySelectorAll("article :is(p, pre, table, img, mjx-math)")]
  .filter((e) => e.checkVisibility() && e.getBoundingClientRect().right > innerWidth + 1)
  .filter((e) => !e.closest(".too-wide"))
  .map((e) => e.outerHTML.slice(0, 200))"""

# A comma or full stop that has dropped to the line below its formula.
STRANDED = """() => [...document.querySelectorAll("article span.math mjx-container")]
  .filter((formula) => {
    const next = formula.nextSibling ?? formula.parentElement.nextSibling;
    if (!formula.checkVisibility() || !/^[.,;:?)]/.test(next?.nodeValue ?? "")) return false;
    const mark = new Range();
    mark.setStart(next, 0);
    mark.setEnd(next, 1);
    return mark.getBoundingClientRect().left < formula.getBoundingClientRect().right - 2;
  })
  .map((formula) => formula.textContent)"""

# axe is slow on thousands of like elements. It has no rule for the inside of a formula, and
# a line of code adds nothing if each of its colours has been seen on the same background.
THIN_OUT = """() => {
  const all = (selector) => [...document.querySelectorAll(`article ${selector}`)];
  const seen = new Set();
  const repeats = all(".cell_input .code-line").filter((line) => {
    const before = seen.size, box = line.closest(".admonition")?.className;
    for (const token of line.checkVisibility() ? [line, ...line.children] : []) {
      if (/\\w/.test(token.textContent)) seen.add(`${token.className} in ${box}`);
    }
    return seen.size === before;
  });
  const formulas = all("mjx-math").map((math) => [math, math.getBoundingClientRect()]);
  for (const [math, { width, height }] of formulas) {
    math.replaceChildren();
    math.style.cssText += `width: ${width}px; height: ${height}px`;
  }
  for (const copy of all("mjx-assistive-mml math")) copy.replaceChildren();
  for (const line of repeats) line.remove();
}"""


@pytest.fixture
def visit(site, open_page):
    def visit(source, edition="", **options):
        page = open_page(site / edition / source.relative_to(ROOT).with_suffix(".html"), **options)
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        page.evaluate("async () => { await document.fonts.ready }")
        page.add_style_tag(
            content="* { transition: none !important; scroll-behavior: auto !important }"
        )
        return page

    return visit


def unfold(page):
    page.evaluate(UNFOLD)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def serious_faults(page):
    # axe would fetch the style sheets, which a browser forbids in a folder.
    options = {"resultTypes": ["violations"], "preload": False}
    page.evaluate(THIN_OUT)
    results = Axe().run(page, context="article.bd-article", options=options)
    return [
        (violation["id"], node["html"][:200], node["failureSummary"])
        for violation in results.response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]


def idle_sliders(page):
    for explorer in page.locator(".epi-explorer").all():
        sliders = explorer.locator("input[type=range]").all()
        assert sliders
        for slider in sliders:
            readouts = set()
            for key in "Home", "End":
                slider.press(key)
                page.evaluate("new Promise(requestAnimationFrame)")
                shown = explorer.locator(".epi-readout, .epi-details").all_inner_texts()
                readouts.add(tuple(shown))
            if len(readouts) == 1:
                yield slider.get_attribute("aria-label")
            for reset in explorer.get_by_role("button", name=RESET).all():
                reset.press("Enter")


@every_page
@pytest.mark.parametrize(
    ("edition", "width", "dark"),
    [("", PHONE, True), ("", DESKTOP, False), ("id", PHONE, False)],
    ids=["phone", "desktop", "indonesian"],
)
def test_the_page_works(source, edition, width, dark, visit):
    page = visit(source, edition, width=width, dark=dark)
    assert page.get_attribute("html", "lang") == (edition or "en")
    files = {url2pathname(urlsplit(url).path) for url in page.requested if url.startswith("file:")}
    assert sum(Path(file).stat().st_size for file in files) < 3_000_000
    assert page.get_attribute("html", "data-theme") == ("dark" if dark else "light")
    assert page.locator(".solution .cell:visible").count() == 0
    unfold(page)
    assert page.locator(".solution.toggle-hidden").count() == 0
    if source.suffix == ".ipynb":
        explores = any("epi.explore(" in cell.source for cell in code_cells(read(source)))
        assert page.locator(".epi-explorer").count() >= explores
    faults = {
        "mathematics": page.evaluate(BAD_MATHEMATICS),
        "scrolls sideways": page.evaluate("document.documentElement.scrollWidth") > width,
        "cut off": page.evaluate(CUT_OFF),
        "code that does not wrap": page.locator(".cell_input pre.too-wide").all_inner_texts(),
        "stranded punctuation": page.evaluate(STRANDED),
        "sliders that change no readout": list(idle_sliders(page)),
        "axe": serious_faults(page),
        "console": page.errors,
        "needs the network": page.blocked,
    }
    found = {kind: fault for kind, fault in faults.items() if fault}
    assert not found, pformat(found)


def test_the_menu_opens_on_a_phone_and_leads_to_a_chapter(visit):
    page = visit(ROOT / "book" / "welcome.ipynb", width=PHONE)
    link = page.locator('.bd-sidebar-primary a[href="01-flows.html"]')
    assert not link.is_visible()
    page.locator(".primary-toggle:visible").click()
    link.click()
    page.wait_for_url("**/01-flows.html")
    assert page.inner_text("article h1").startswith("1. ")


def test_the_front_door_leads_to_the_welcome(site, open_page):
    page = open_page(site / "index.html")
    page.wait_for_url("**/book/welcome.html")
    assert page.locator(".epi-explorer input[type=range]").first.is_enabled()


@pytest.mark.parametrize(("edition", "words"), [("", "measles vaccination"), ("id", "campak")])
def test_search_works_from_a_folder(edition, words, visit):
    page = visit(ROOT / "book" / "welcome.ipynb", edition)
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type(f"{words}\n")
    page.locator('#search-results a[href*="04-measles.html"]').first.click()
    page.wait_for_url("**/04-measles.html*")
    assert page.errors == []
    assert page.blocked == []


def test_a_recorded_number_can_be_checked(visit):
    page = visit(ROOT / "book" / "04-measles.ipynb", width=PHONE)
    box = page.locator("#ex-measles-efficacy .answer").first
    # (1 - 1/15)/0.99 is 94.28%.
    for typed, verdict in {
        "94.3": "Right",
        "94,28 %": "Right",
        "91": "Close",
        "50": "Not yet",
        "<b>": "one number",
    }.items():
        box.locator("input").fill(typed)
        assert box.locator("output").inner_text() == ""
        box.locator("input").press("Enter")
        assert verdict in box.locator("output").inner_text()
    assert page.errors == page.blocked == []


def test_the_index_leads_to_a_definition(visit):
    page = visit(ROOT / "book" / "reference" / "terms.md")
    page.locator("article .line", has_text="mass action").locator("a").first.click()
    page.wait_for_url("**/01-flows.html#term-mass-action*")
    assert page.locator(":target + strong").inner_text().lower() == "mass action"


def test_the_switch_leads_to_the_same_page_and_back(site, visit):
    page = visit(ROOT / "book" / "reference" / "data.md", width=PHONE)
    for language, folder in ("id", site / "id"), ("en", site):
        page.locator(f'a[hreflang="{language}"]:visible').click()
        page.wait_for_url((folder / "book" / "reference" / "data.html").as_uri())


@pytest.mark.parametrize("edition", ["", "id"])
def test_the_run_button_costs_nothing_and_on_a_disk_asks_for_a_server(edition, site, visit):
    page = visit(ROOT / "book" / "01-flows.ipynb", edition)
    assert "MB" in page.inner_text(".run-here")
    page.locator(".run-here .run").click()
    assert "make serve" in page.locator(".run-here [role=alert]:visible").inner_text()
    assert not [url for url in page.requested if "/lite/" in url]
    addresses = page.eval_on_selector_all(".run-here a", "(links) => links.map((x) => x.href)")
    lab, wheel = map(urlsplit, addresses)
    assert Path(url2pathname(lab.path)).is_file() and Path(url2pathname(wheel.path)).is_file()
    assert (site / "lite" / "files" / lab.query.removeprefix("path=")).is_file()


def test_an_explorers_box_takes_a_decimal_comma(visit):
    page = visit(ROOT / "book" / "welcome.ipynb", "id")
    box = page.locator(".epi-explorer").get_by_role("spinbutton").first
    box.fill("0,45")
    box.press("Enter")
    expect(page.locator(".epi-readout")).to_contain_text("4.5")  # R0 = 0.45/0.1
