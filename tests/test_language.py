"""The Indonesian words of the library."""

import ast
import re
from pathlib import Path

import pytest

import epilib as epi
from epilib import Flow, Infection, Model, studies
from epilib._language import catalogue
from epilib._observations import LIKELIHOODS
from epilib._units import _SPELLINGS

PACKAGE = Path(epi.__file__).parent
SIR = Model(
    [Infection("S", "I", "beta*S*I/N", name="cases"), Flow("I", "R", "gamma*I")],
    ["I"],
    disease_free={"S": "N"},
    time_unit="day",
    about={"gamma": ("recovery rate", "per day", "my own words")},
)
RATES, START = {"beta": 0.3, "gamma": 0.1, "N": 1_234_567}, {"S": "N - I", "I": 10}


def messages():
    """Every literal that the library or its script translates, and the studies' descriptions."""
    found = {*_SPELLINGS, *LIKELIHOODS, "cases", "deaths"}
    for path in PACKAGE.rglob("*.py"):
        calls = [x for x in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(x, ast.Call)]
        first = [x.args[0] for x in calls if getattr(x.func, "id", "") == "tr"]
        found |= {x.value for x in first if isinstance(x, ast.Constant)}
    for path in PACKAGE.rglob("*.js"):
        found |= set(re.findall(r'\bsay\("([^"]+)"', path.read_text("utf-8")))
    judge = (PACKAGE / "display" / "comparison.py").read_text("utf-8").partition("def _judge")[2]
    found |= set(re.findall(r'"((?:agrees|differs|cannot be)[^"]*)"', judge))
    for name in studies.__all__:
        found |= {x for about in getattr(studies, name).model.about.values() for x in about if x}
    return found


@pytest.fixture
def indonesian():
    epi.set_language("id")
    yield
    epi.set_language("en")


def test_nothing_is_untranslated_or_stale_and_each_message_keeps_its_blanks():
    assert catalogue("id").keys() == messages()
    for english, other in catalogue("id").items():
        assert sorted(re.findall(r"\{\d?}", english)) == sorted(re.findall(r"\{\d?}", other))


def test_figures_tables_and_explorers_speak_indonesian(indonesian):
    run = epi.simulate(SIR, RATES, START, range(200))
    axes = epi.plot(SIR, run, ["cases"]).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("waktu (hari)", "kasus")
    table = repr(epi.parameter_table(SIR, RATES))
    assert all(x in table for x in ("laju kesembuhan", "0.1 per hari", "my own words"))
    explorer = repr(epi.explore(SIR, RATES, START, range(200)))
    assert "Puncak I" in explorer and "1\u202f234\u202f567" in table
    assert not re.search(r"\d,\d", table + explorer)
    assert list(run) == ["S", "I", "R", "cases"]


def test_what_a_program_reads_stays_in_english(indonesian):
    comparison = epi.compare([("a", "1,204.5", 1204.5), ("b", "9.0", 10)])
    assert comparison.verdicts == ["agrees", "differs by 11%"]
    assert "1\u202f204.5" in repr(comparison) and r"1\,204.5" in comparison.latex
    with pytest.raises(ValueError, match="runs backwards at day 0"):
        epi.simulate(SIR, RATES | {"gamma": -1}, START, [0, 1])


def test_an_unknown_language_is_refused():
    with pytest.raises(ValueError, match="'en' or 'id'"):
        epi.set_language("ID ")
