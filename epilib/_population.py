"""Notice an initial state that does not add up to the population which the rates assume."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from epilib._language import grouped, tr
from epilib._messages import shortened, warn
from epilib._numeric import per_model
from epilib._structure import populations, tallies
from epilib.model import About, Model

TOLERANCE = 0.1  # S = N with a few cases on top is common, and harmless
SIZE_NAME = re.compile(r"N(_\w+|\d+|[A-Za-z]|tot\w*)?|(?i:n?_?pop\w*)")
_SIZE_MEANING = re.compile(r"(?i)\b(population|populasi|penduduk)\b")


class Size(NamedTuple):
    """A parameter that is the size of a population, and the sums that it might stand for."""

    name: str
    sums: list[tuple[str, ...]]
    lowest: float  # the least share of it that the compartments can hold without doubt


@per_model
def sizes(model: Model) -> list[Size]:
    """The parameters that give a disease-free state, or divide a rate and are called a size."""
    found, uncounted = [], set(tallies(model))
    for name in model.parameters:
        symbol = model.symbols[name]
        members = {x for x, value in model.disease_free.items() if value == symbol}
        if SIZE_NAME.fullmatch(name) or _SIZE_MEANING.search(model.about.get(name, About())[0]):
            members |= {x for x, value in model.disease_free.items() if value.has(symbol)}
            for rate in model.rates:
                if symbol**-1 in rate.atoms(sp.Pow) and rate.has(*map(sp.Symbol, model.infected)):
                    members |= {s.name for s in rate.free_symbols}
        groups = [group for group in populations(model) if members.intersection(group)]
        groups = [x for x in groups if not uncounted.issuperset(x)]
        if not groups:
            continue
        everyone = tuple(x for group in groups for x in group)
        # S_1, I_1 and R_1 may be one age or town within a population.
        labels = dict.fromkeys(x[1:] for x in everyone)
        parts = [tuple(x for x in everyone if x[1:] == label) for label in labels]
        sums = [*groups, everyone, model.compartments, *(x for x in parts if len(x) > 1)]
        sums += [tuple(x for x in group if x not in uncounted) for group in groups]
        sums += [
            tuple(x for x in model.compartments if x[1:].startswith(y[1:3])) for y, *_ in groups
        ]
        # Where the recovered are not followed, they are the rest of the population.
        leaving = [f for f in model.flows if f.source in model.infected and f.source in everyone]
        followed = any(f.target and f.target not in model.infected for f in leaving)
        lowest = 1 - TOLERANCE if followed or not leaving else 0.02
        found.append(Size(name, list(dict.fromkeys(sums)), lowest))
    return found


def mismatch(
    model: Model, parameters: Mapping[str, Any], state: Mapping[str, Any], spoken: bool = False
) -> str | None:
    """What is amiss, in the first run in which anything is. Values are numbers or arrays."""
    for name, sums, lowest in sizes(model):
        size = parameters.get(name)
        if size is None or callable(size) or getattr(size, "dtype", None) == "object":
            continue
        totals = [sum(state[x] for x in members) for members in sums]
        wrong: Any = size > 0
        for total in totals:
            wrong = wrong & ((total < lowest * size) | (total > (1 + TOLERANCE) * size))
        if np.count_nonzero(wrong):
            total, size = (np.broadcast_to(x, np.shape(wrong))[wrong][0] for x in (totals[0], size))
            members = shortened(" + ".join(sums[0]))
            if spoken:  # in the chosen language
                return tr(
                    "{} starts at {}, but {} is {}.",
                    members,
                    grouped(f"{total:,.7g}"),
                    name,
                    grouped(f"{size:,.7g}"),
                )
            return f"{members} starts at {total:,.7g}, but {name} is {size:,.7g}."
    return None


def advice(found: str) -> str:
    return (
        f"{found} The run then disagrees with R0. Give the initial state in the same units, with "
        "everyone in it; a formula such as {'S': 'N - I'} does that. If the difference is meant, "
        "pass check_population=False."
    )


def warn_of_mismatch(model: Model, parameters: Mapping[str, Any], state: Mapping[str, Any]) -> None:
    if found := mismatch(model, parameters, state):
        warn(advice(found))
