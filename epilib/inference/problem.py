"""What is being fitted: from a point in the search space to a curve beside the data."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from numpy.typing import NDArray

from epilib._initial import initial_formulas, names_in, without_rounding
from epilib._inputs import (
    by_name,
    checked_bounds,
    finite,
    given_parameters,
    given_state,
    initial_state,
)
from epilib._messages import listed
from epilib._names import require_known, respelt
from epilib._numeric import Array, compiled
from epilib._rates import parse
from epilib._structure import used_names
from epilib._time_varying import Steps, checked_value, piece_name, with_values
from epilib.inference.periods import Timetable
from epilib.inference.totals import differences
from epilib.model import Model
from epilib.simulation._solver import solve
from epilib.simulation.single import RTOL, checked_settings, columns

_USUAL_SCALE = 1e-6  # of the upper bound, for an unknown that may be 0


class Problem:
    """A point holds asinh(value / scale) for each unknown: its logarithm, but safe at zero."""

    def __init__(
        self,
        model: Model,
        parameters: Mapping[str, Any],
        initial: Mapping[str, Any],
        data: pd.DataFrame,
        estimate: Mapping[str, Any],
        likelihood: str,
        reporting: Any,
        timetable: Timetable,
        totals: Sequence[str],
    ) -> None:
        self.model, self.data, self.likelihood, self.timetable = model, data, likelihood, timetable
        self.seen = data.notna().to_numpy()
        self.y, self.column = data.to_numpy()[self.seen], self.seen.nonzero()[1]
        self.columns = columns(model).get_indexer(data.columns)
        self.totals = data.columns.isin(totals)
        origin, *edges = timetable.origin, timetable.moments, timetable.begins, timetable.ends
        edges = [np.maximum(x if self._counts.any() else edges[0], origin) for x in edges]
        self.times = np.unique([origin, *np.concatenate(edges)])
        self.rows = [self.times.searchsorted(x) for x in edges]
        self.failure = ""

        self.fixed = respelt(by_name(parameters, "the parameters"), model.parameters)
        wanted = respelt(by_name(estimate, "estimate="), model.symbols)
        bounds = {x: checked_bounds(x, pair) for x, pair in wanted.items()}
        if not 0 < len(bounds) < len(self.y):
            raise ValueError(
                f"estimate= names {len(bounds)} unknowns for {len(self.y)} observations: "
                "it needs at least one unknown, and fewer unknowns than observations."
            )
        self.names = tuple(bounds)
        self.state = given_state(model, initial)
        self.pieces = _pieces(self.fixed, self.names)
        self.guess = [(self.fixed | self.state | self.pieces).get(name) for name in self.names]
        self._compile_formulas(reporting)
        for name in (x for x in self.state if x in bounds and bounds[x][0] < 0):
            raise ValueError(f"Compartment {name!r} cannot be negative: raise its lower bound.")
        self._functions = {
            name: checked_value(name, value, origin)
            for name, value in self.fixed.items()
            if callable(value) and not isinstance(value, Steps) and name not in bounds
        }
        self.low, self.high = np.array(list(bounds.values())).T
        self._choose_scales()

    @cached_property
    def _counts(self) -> NDArray[np.bool_]:
        return self.columns >= len(self.model.compartments)

    def _compile_formulas(self, reporting: Any) -> None:
        """Prepare the initial state and the reporting fractions, and check every name."""
        model, state = self.model, self.state
        formulas = initial_formulas(model, self.fixed, state, self.names)
        plain = [x for x in state if x not in formulas and x not in self.names]
        self.constants = {x: v for x, v in self.fixed.items() if not callable(v)}
        self.constants |= {x: finite(state[x], f"Initial {x!r}") for x in plain}
        shares = reporting if hasattr(reporting, "items") else dict.fromkeys(self.data, reporting)
        require_known(dict(shares), list(self.data), "column", "reporting=")
        shares = {x: parse(shares.get(x, 1), "reporting=") for x in self.data}
        if any(share.is_positive is False for share in shares.values()):
            raise ValueError(f"reporting= must be above 0, not {reporting!r}.")
        usable = [*self.names, *(x for x in self.constants if x not in state)]
        require_known(names_in(shares), usable, "constant parameter or unknown", "reporting=")
        own = {*names_in(formulas), *names_in(shares)} - set(model.symbols)
        known = [*model.parameters, *state, *sorted(own), *self.pieces]
        require_known(self.names, known, "parameter or compartment", "estimate=")
        rest = {x: value for x, value in self.fixed.items() if x not in own}
        given_parameters(model, rest, used_names(model) - set(self.names))
        results = [*(formulas.get(x, sp.Symbol(x)) for x in state), *shares.values()]
        self.inputs = names_in(dict(enumerate(results)))
        for name in set(self.inputs) - set(self.names):
            finite(self.constants[name], f"Parameter {name!r}")
        self.formulas = compiled(self.inputs, results)

    def _choose_scales(self) -> None:
        """Where 0 is within the bounds, find the size below which an unknown does not matter.

        In beta*S*I with a billion people, that is far below any fixed share of the upper bound.
        """
        low, high = self.low, self.high
        self._set_scale(
            np.select([low > 0, low == 0], [1e-3 * low, _USUAL_SCALE * high], high - low)
        )
        visible = 0.01 * np.abs(self.y).max()
        for i, name in enumerate(self.names):
            if not low[i] <= 0 < high[i] or name.partition("@")[0] not in self.model.parameters:
                continue
            values = self.values((self.lowest + self.highest) / 2)
            values[i] = 0.0
            without = self._curve(values)[self.seen]
            for size in high[i] * _USUAL_SCALE * 1e-3 ** np.arange(8):
                values[i] = size
                if not np.abs(self._curve(values)[self.seen] - without).max() > visible:
                    break
                self._set_scale(np.where(np.arange(len(low)) == i, 1e-3 * size, self.scale))
        self.failure = ""

    def _set_scale(self, scale: Array) -> None:
        self.scale = scale
        self.lowest, self.highest = self.point(self.low), self.point(self.high)

    def point(self, values: Array) -> Array:
        return np.arcsinh(values / self.scale)

    def values(self, point: Array) -> Array:
        inside = np.where(point < self.highest - 1e-12, self.scale * np.sinh(point), self.high)
        return np.where(point > self.lowest + 1e-12, inside, self.low)

    def setting(self, values: Array) -> tuple[dict[str, Any], dict[str, float], Array]:
        """The parameters, the initial state and the reporting fractions at these values."""
        unknowns = dict(zip(self.names, values.tolist(), strict=True))
        known = self.constants | unknowns
        numbers, n = self.formulas([known[name] for name in self.inputs]), len(self.state)
        state = dict(zip(self.state, without_rounding(numbers[:n]).tolist(), strict=True))
        changed = with_values(self.fixed | unknowns, unknowns)
        return {x: changed[x] for x in self.model.parameters if x in changed}, state, numbers[n:]

    def curve(self, point: Array, rtol: float = RTOL) -> Array:
        """The expected value of every cell of the data: NaN where the model cannot be solved."""
        return self._curve(self.values(point), rtol)

    def _curve(self, values: Array, rtol: float = RTOL) -> Array:
        try:
            parameters, state, shares = self.setting(values)
            run = self._solve(parameters | self._functions, state, rtol)
        except (ValueError, ArithmeticError, RuntimeError) as error:
            self.failure = self.failure or str(error)
            return np.full(self.data.shape, np.nan)
        run, (moments, begins, ends) = run[self.columns].T, self.rows
        curve = run[moments]
        if self._counts.any():
            # Added up piece by piece: a difference of totals would lose the small counts.
            padded = np.vstack([run, np.zeros(run.shape[1])])
            amounts = np.add.reduceat(padded, np.c_[begins, ends].ravel() + 1)[::2]
            curve = np.where(self._counts, amounts * (ends > begins)[:, None], curve)
        for k in np.flatnonzero(self.totals):
            total = run[:, k].cumsum()[ends] if self._counts[k] else curve[:, k]
            curve[:, k] = differences(total, self.seen[:, k])
        return curve * shares

    def _solve(self, parameters: dict[str, Any], state: dict[str, float], rtol: float) -> Array:
        """As `simulate`, less the checks of names, which were made once."""
        model, start = self.model, self.times[0]
        values = [checked_value(x, parameters.get(x, 0.0), start) for x in model.parameters]
        x = np.array([*state.values()])
        if not 0 <= x.min() <= x.max() < np.inf:
            initial_state(model, state)  # says what is wrong
        return solve(
            model,
            values,
            x,
            self.times,
            checked_settings(model, values, self.times, False, rtol, None),
        )

    def mean(self, point: Array, rtol: float = RTOL) -> Array:
        """The expected value of each observation in `y`."""
        return self.curve(point, rtol)[self.seen]


def _pieces(parameters: Mapping[str, Any], unknowns: Sequence[str]) -> dict[str, float]:
    """The value of each piece of each `Steps`, by the name that can estimate it."""
    pieces = {
        piece_name(name, time): value
        for name, steps in parameters.items()
        if isinstance(steps, Steps) and name not in unknowns
        for time, value in zip(steps.times, steps.values, strict=True)
    }
    for unknown in (x for x in unknowns if "@" in str(x) and x not in pieces):
        name, _, time = unknown.partition("@")
        raise ValueError(
            f"{unknown!r} in estimate= is no piece of a Steps. In the parameters, give {name!r} a "
            f"Steps with a guess from that time, as in Steps({{0: 0.3, {time}: 0.1}}), and do not "
            f"estimate {name!r} as a whole. Its pieces now: {listed(pieces) or 'none'}."
        )
    return pieces
