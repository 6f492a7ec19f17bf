"""Write problem sheets, exams and their keys to _build/problems, with numbers for each student."""

import argparse
import csv
import shutil
import sys
from collections.abc import Callable
from functools import cache
from html import escape
from itertools import count
from pathlib import Path
from string import Template, ascii_lowercase
from types import ModuleType
from typing import Any

import edition
from catalogues import CODE, translator
from markup import copy_mathjax, render
from notebooks import BUILD, ROOT
from passages import in_code
from wording import grouped, language, say

sys.path.insert(0, str(ROOT / "book" / "_problems"))

from problem import Draw, Part, Problem

PAGE = Template(Path(__file__).with_name("sheet.html").read_text(encoding="utf-8"))
MOST_STUDENTS = 300  # every problem has at least 500 sets of numbers


Maker = Callable[[Draw], Problem]


@cache
def module(name: str, code: str) -> ModuleType:
    """A module of book/_problems, with its strings in the language `code`."""
    path, made = ROOT / "book" / "_problems" / f"{name}.py", ModuleType(name)
    source = path.read_text(encoding="utf-8")
    if code != "en":
        source = in_code(source, translator(f"problems/{name}", CODE))
    exec(compile(source, path, "exec"), vars(made))
    return made


def makers(paper: Any) -> list[Maker]:
    chapters = [(module(f"ch{number:02}", language()), part) for number, part in paper.problems]
    return [maker for x, part in chapters for maker in (x.EXAM if paper.is_exam else x.SHEET)[part]]


def versions(maker: Maker, seed: str, students: int) -> list[Problem]:
    """A different problem for each student. A larger class leaves the first ones unchanged."""
    found: dict[str, Problem] = {}
    for attempt in count():
        if len(found) == students:
            break
        if attempt > 100 * students:
            raise ValueError(f"{maker.__name__} has too few sets of numbers for this class.")
        problem = maker(Draw(seed, maker.__module__, maker.__name__, attempt))
        found.setdefault(repr([*problem.given.values()]), problem)
    return list(found.values())


def figures(value: float) -> str:
    return grouped(f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:,.4g}")


def _marks(number: int) -> str:
    return (
        f'<span class="marks">[{say("1 mark") if number == 1 else say("{} marks", number)}]</span>'
    )


def _part(part: Part, key: bool) -> str:
    if not key:
        return f"<li>{_marks(part.marks)}{render(part.question)}</li>"
    answer = render(f"**{figures(part.answer)}** {part.unit}", inline=True)
    return f"<li>{_marks(part.marks)}<p>{answer}</p>{render(part.working)}</li>"


def _sheet(paper: Any, student: int, problems: list[Problem], key: bool) -> str:
    total = sum(part.marks for problem in problems for part in problem.parts)
    blocks = [
        f"<article><h2>{number}. {render(problem.title, inline=True)}</h2>"
        f"{'' if key else render(problem.text)}"
        f'<ol type="a">{"".join(_part(part, key) for part in problem.parts)}</ol></article>'
        for number, problem in enumerate(problems, start=1)
    ]
    note = f"{say('{} marks', total)}. " + (
        say("Give the marks for the method if a wrong number is carried on correctly.")
        if key
        else say("Show your working, and give at least three significant figures.")
    )
    note += f" {say('The decimal mark is a point.')}"
    name = "" if key else f'<p class="name">{say("Name:")}</p>'
    title = escape(paper.title) + f" ({say('key')})" * key
    heading = f"<h1>{title}<span>{say('Student {}', student)}</span></h1>"
    return f"<section>{heading}{name}<p>{note}</p>{''.join(blocks)}</section>"


def write_problems(folder: Path, seed: str, students: int, route: str = "theory") -> None:
    """The folder `sheets` is for the students, and `keys` is not."""
    rows, links = [], ""
    for kind in ("sheets", "keys"):
        copy_mathjax(folder / kind)
    for paper in module("course", language()).papers(route):
        each = zip(*(versions(maker, seed, students) for maker in makers(paper)), strict=True)
        by_student = dict(enumerate(map(list, each), start=1))
        for kind in ("sheets", "keys"):
            body = "\n".join(_sheet(paper, k, x, kind == "keys") for k, x in by_student.items())
            page = PAGE.substitute(language=language(), title=escape(paper.title), body=body)
            (folder / kind / f"{paper.name}.html").write_text(page, encoding="utf-8")
        rows += [
            [paper.name, student, f"{number}{letter}", f"{part.answer:.6g}", part.unit, part.marks]
            for student, problems in by_student.items()
            for number, problem in enumerate(problems, start=1)
            for letter, part in zip(ascii_lowercase, problem.parts, strict=False)
        ]
        links += (
            f'<li>{escape(paper.title)}: <a href="sheets/{paper.name}.html">{say("sheets")}</a>, '
            f'<a href="keys/{paper.name}.html">{say("key")}</a></li>'
        )
    with (folder / "keys" / "answers.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([["paper", "student", "part", "answer", "unit", "marks"], *rows])
    title = say("Problems for {} students", students)
    how = say("Print a page from the browser: each student's sheet starts on new paper.")
    index = (
        f'<!doctype html><html lang="{language()}"><meta charset="utf-8"><title>{title}</title>'
        f"<h1>{title}</h1><p>SEED={escape(seed)}. {how}</p><ul>{links}</ul>"
        f'<p><a href="keys/answers.csv">{say("Every answer, for a spreadsheet")}</a></p></html>'
    )
    (folder / "index.html").write_text(index, encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="make problems", usage="%(prog)s SEED=word STUDENTS=30")
    parser.add_argument("seed")
    parser.add_argument("students", metavar="STUDENTS", type=int)
    parser.add_argument("route", metavar="ROUTE", choices=module("course", "en").ROUTES)
    parser.add_argument("languages", metavar="LANGUAGES", nargs="+", choices=["en", "id"])
    given = parser.parse_args()
    if not given.seed.strip():
        parser.error("give a SEED of your own, and keep it: whoever knows it can make the key")
    if not 1 <= given.students <= MOST_STUDENTS:
        parser.error(f"STUDENTS must be from 1 to {MOST_STUDENTS}")
    shutil.rmtree(BUILD / "problems", ignore_errors=True)
    for code in given.languages:
        with edition.speaking(code):
            write_problems(
                edition.subfolder(BUILD / "problems", code), given.seed, given.students, given.route
            )
    print(f"Open {BUILD / 'problems' / 'index.html'}")
