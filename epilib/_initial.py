"""Initial states whose entries are formulas, such as {"S": "N - E - I", "E": "2*I", "I": 10}."""

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import sympy as sp

from epilib._inputs import by_name, finite, given_state
from epilib._names import require_known, respelt
from epilib._numeric import Array, compiled
from epilib._rates import parse, written_out
from epilib.model import Model


def is_formula(value: Any) -> bool:
    return isinstance(value, str) or isinstance(value, sp.Expr) and not value.is_number


def initial_formulas(
    model: Model,
    parameters: Mapping[str, Any],
    state: Mapping[str, Any],
    free: Collection[str] = (),
) -> dict[str, sp.Expr]:
    """Each formula in `state`, in terms of parameters, `free` names and the other compartments.

    A compartment in `free` stands for itself, whatever `state` gives for it.
    """
    typed = {x: parse(v, f"initial {x!r}") for x, v in state.items() if is_formula(v)}
    formulas = {x: e for x, e in typed.items() if x not in free}
    constants = [x for x, value in parameters.items() if not callable(value)]
    known = list(dict.fromkeys([*free, *constants, *state, *model.define]))
    meanings = {x: e for x, e in model.define.items() if x not in free} | formulas
    needs, waiting = {}, list(formulas)
    for name in waiting:
        spelt = respelt({s.name: s for s in meanings[name].free_symbols}, known)
        where = f"initial {name!r}" if name in formulas else f"{name}, which initial uses"
        require_known(sorted(spelt), known, "compartment or constant parameter", where)
        meanings[name] = meanings[name].xreplace({s: sp.Symbol(x) for x, s in spelt.items()})
        needs[name] = spelt.keys() & meanings.keys()
        waiting += sorted(needs[name] - set(waiting))
    done: dict[sp.Symbol, sp.Expr] = {}
    try:
        for name in TopologicalSorter(needs).static_order():
            done[sp.Symbol(name)] = written_out(meanings[name], done, f"initial {name!r}")
    except CycleError as error:
        circle = " needs ".join(error.args[1][::-1])
        raise ValueError(
            f"The formulas of the initial state go round in a circle ({circle}): "
            "give one of them a number, or a parameter of its own such as 'N0'."
        ) from None
    return {name: done[sp.Symbol(name)] for name in formulas}


def names_in(formulas: Mapping[Any, sp.Expr]) -> list[str]:
    return sorted({symbol.name for e in formulas.values() for symbol in e.free_symbols})


def evaluated(formulas: Mapping[str, sp.Expr], values: Mapping[str, Any]) -> dict[str, Any]:
    """The value of each formula: an array, if any of `values` is one."""
    if not formulas:
        return {}
    names = names_in(formulas)
    try:
        inputs = np.broadcast_arrays(*(np.asarray(values[x], float) for x in names))
    except (TypeError, ValueError):
        inputs = tuple(
            np.asarray(finite(values[x], f"For the initial state, {x!r}")) for x in names
        )
    return dict(
        zip(formulas, without_rounding(compiled(names, formulas.values())(inputs)), strict=True)
    )


def without_rounding(state: Array) -> Array:
    """1 - 0.9 - 0.1 is an empty compartment, not a negative one."""
    return np.where((state < 0) & (state > -1e-15 * np.abs(state).max(initial=10)), 0.0, state)


def with_numbers(
    model: Model, parameters: Mapping[str, Any], initial: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The parameters, less any that only the formulas use, and the state that the formulas give."""
    given = respelt(by_name(parameters, "the parameters"), model.parameters)
    state = given_state(model, initial)
    if not any(map(is_formula, state.values())):
        return given, state
    formulas = initial_formulas(model, given, state)
    own = set(names_in(formulas)) - set(model.symbols)
    rest = {name: value for name, value in given.items() if name not in own}
    return rest, state | evaluated(formulas, given | state)
