"""Handouts lose their solutions, keep everything else, and still run."""

import re
import subprocess
import sys

import pytest
from handouts import remove_solutions, write_handouts
from notebooks import all_notebooks, code_cells, read, run, solutions

every_notebook = pytest.mark.parametrize("path", all_notebooks(), ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def handouts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("handouts")
    write_handouts(folder)
    return folder


@every_notebook
def test_each_solution_gives_way_to_room_for_an_answer(path, handouts):
    chapter, handout = read(path), read(handouts / path.name)
    solved = list(solutions(chapter))
    removed = {cell.id for _, cells in solved for cell in cells}
    room = [cell for cell in handout.cells if cell.id.startswith(("answer-", "working-"))]
    kept = [cell.id for cell in handout.cells if cell not in room and cell.id != "install"]
    assert kept == [cell.id for cell in chapter.cells if cell.id not in removed]
    assert [cell.source for cell in room] == ["*Your answer:*", ""] * len(solved)
    text = "\n".join(cell.source for cell in handout.cells)
    assert "{solution-" not in text
    assert "{cite:" not in text


@every_notebook
def test_the_handout_keeps_every_section_and_figure_of_the_lesson(path, handouts):
    def outline(notebook):
        text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        lesson = re.sub(r"(?s)\{solution-start\}.*?\{solution-end\}", "", text)
        return re.findall(r"(?m)^(?:#+ |\*\*Figure\.\*\*|:label: ).*", lesson)

    assert outline(read(handouts / path.name)) == outline(read(path))


def test_no_handout_uses_a_name_that_only_a_solution_defines(handouts):
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", handouts]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", ["01-flows", "04-measles"])
def test_a_handout_prints_what_its_chapter_does(name, handouts):
    def printed(notebook):
        return [[x.text for x in cell.outputs if "text" in x] for cell in code_cells(notebook)]

    path = handouts / f"{name}.ipynb"
    assert printed(run(path)) == printed(read(path))


def test_what_follows_a_solution_is_kept(tmp_path, write_notebook):
    solution = "```{solution-start} try-one\n```", ["42"], "```{solution-end}\n```"
    notebook = read(write_notebook(tmp_path / "a.ipynb", *solution, "## More", ["1 + 1"]))
    remove_solutions(notebook)
    assert [x.source for x in notebook.cells] == ["*Your answer:*", "", "## More", "1 + 1"]


def test_an_unfinished_solution_is_refused(tmp_path, write_notebook):
    path = write_notebook(tmp_path / "a.ipynb", "```{solution-start} ex-one\n```", ["42"])
    with pytest.raises(ValueError, match="ex-one"):
        remove_solutions(read(path))
