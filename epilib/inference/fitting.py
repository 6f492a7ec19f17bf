"""Fit a model to data by maximum likelihood."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from epilib._inputs import by_name, require_model
from epilib._messages import warn
from epilib._observations import checked_data
from epilib._population import advice, mismatch
from epilib._structure import flow_names, used_names
from epilib._time_varying import Steps, piece_name
from epilib.inference import totals
from epilib.inference.periods import RULES, Timetable, timetables
from epilib.inference.problem import Problem
from epilib.inference.result import Fit
from epilib.inference.search import Trial, search
from epilib.model import Model

_BAR_DELAY = 2.0  # seconds of work before a progress bar appears
_MOST_STARTS = 1000
# Gains in log-likelihood: one to overrule the likelier reading of the index, one to end all doubt.
_PREFERRED, _DECISIVE = 1.0, 5.0


def fit(
    model: Model,
    parameters: Mapping[str, Any],
    initial: Mapping[str, Any],
    data: pd.DataFrame,
    estimate: Mapping[str, tuple[float, float]],
    likelihood: str = "normal",
    *,
    reporting: float | str | Mapping[str, float | str] = 1.0,
    start: Any = None,
    periods: str | None = None,
    cumulative: bool | Sequence[str] | None = None,
    check_population: bool = True,
    starts: int = 6,
    seed: int = 0,
    progress: bool | None = None,
) -> Fit:
    """Find the values, within bounds, that make the data most likely.

    Args:
        model: The model to fit.
        parameters: The fixed values. A value given for an estimated parameter is one more guess.
        initial: The state at the start. A value may be a formula in the constant parameters, the
            estimated names and the other compartments, such as `"N - E - I"`.
        data: A table indexed by time, with columns named after compartments or named flows. NaN
            is a missing value. The index holds numbers, dates (text will do) or pandas periods.
        estimate: `(low, high)` for each unknown: a parameter, a piece of a `Steps` (`"beta@30"` is
            `beta` from time 30), a compartment (its initial value), or a name of your own that
            `initial` or `reporting` uses.
        likelihood: `"normal"` (least squares), `"poisson"` or `"negative_binomial"`.
        reporting: The fraction that is observed: a number, or a name in `estimate`, or a mapping
            of these by column.
        start: When `initial` holds: by default time 0, or the beginning of the first calendar year
            or dated period. With dates, the model's `t` counts from then in its `time_unit`.
        periods: What a flow's count covers: one usual period `"starting"` or `"ending"` at its
            label, or all the time `"until_next"` label or `"since_previous"`. By default, numbers
            mean since the previous; dates and calendar years start their periods, but the last
            days of months end them. Where gaps or `start` leave a doubt, each reading is fitted
            and the likeliest is kept, with a warning unless the data clearly bear out the default.
        cumulative: True, or a list of columns, says that the data are running totals, so that
            their differences are fitted. False says that they are not, and silences that warning.
        check_population: As for `simulate`.
        starts: The least number of places to search from. More are tried while they disagree.
        seed: Chooses those places.
        progress: Whether long work shows a bar. By default it does if a person is watching.

    Returns:
        A result with `estimates` and 95% profile-likelihood `intervals` by name; the names that
        are `unidentifiable` or `on_bound`; `converged`; and `notes`, which says in words what to
        distrust. It also has `log_likelihood`, `aic`, and each column's `spread` (the standard
        deviation, or k in the variance mean + mean²/k); the tables `periods` (when each
        row's `begins` and `ends`, in the model's time), `fitted`, `residuals` (deviance
        residuals) and `band` (95% prediction limits, `low` and `high`); `profiles` by name, and
        the `cutoff` at which they end; and the `parameters` and `initial` to give to `simulate`.

    >>> import pandas as pd
    >>> from epilib import Flow, Model, fit
    >>> ward = Model([Flow("I", "R", "gamma*I", name="recoveries")])
    >>> data = pd.DataFrame({"recoveries": [41, 22, 15, 9, 4]}, index=[1, 2, 3, 4, 5])
    >>> result = fit(ward, {}, {"I": 100}, data, {"gamma": (0.01, 10)}, "poisson")
    >>> round(result.estimates["gamma"], 2), [round(x, 2) for x in result.intervals["gamma"]]
    (0.53, [0.38, 0.7])
    """
    require_model(model)
    if not isinstance(starts, Integral) or not 1 <= starts <= _MOST_STARTS:
        raise ValueError(
            f"starts= must be a whole number from 1 to {_MOST_STARTS}, not {starts!r}."
        )
    table = checked_data(model, data, likelihood)
    summed = totals.total_columns(model, table, cumulative)
    counts = table[[x for x in table if x in flow_names(model)]]
    timed = "t" in used_names(model) or any(
        map(callable, by_name(parameters, "the parameters").values())
    )
    readings = timetables(
        model, table, counts, start, periods, timed or counts.shape != table.shape
    )
    table = totals.as_new_counts(table, summed, likelihood)
    track = partial(_tracked, progress=progress)

    def attempt(reading: Timetable) -> tuple[Problem, Trial, int]:
        inputs = parameters, initial, table, estimate, likelihood, reporting
        problem = Problem(model, *inputs, reading, summed)
        return problem, *search(problem, starts, seed, track)

    with np.errstate(all="ignore"):  # wild trial values overflow, and lose
        attempts = [attempt(readings[0])]
        for reading in readings[1:]:
            with suppress(ValueError):  # a function of time need not cover another reading
                attempts.append(attempt(reading))
    scores = [
        best.log_likelihood + _PREFERRED * (k == 0) for k, (_, best, _) in enumerate(attempts)
    ]
    problem, best, agreeing = attempts.pop(int(np.argmax(scores)))
    result = Fit(problem, best, agreeing >= min(2, starts), track)

    doubts = [*_time_doubts(problem, best, attempts), *_replaced(problem)]
    doubts += totals.doubts(model, table, result.fitted) if cumulative is None else []
    if check_population and (found := mismatch(model, result.parameters, result.initial)):
        doubts.append(advice(found))
    for doubt in doubts:
        warn(doubt)
    result._doubts = doubts
    return result


def _time_doubts(
    problem: Problem, best: Trial, others: list[tuple[Problem, Trial, int]]
) -> Iterator[str]:
    chosen = problem.timetable
    # Another reading that gives the same curve at the same estimates would change nothing.
    rivals = [
        (other.timetable, trial)
        for other, trial, _ in others
        if not np.allclose(
            other.mean(other.point(problem.values(best.point))), problem.mean(best.point)
        )
    ]
    close = [
        table for table, trial in rivals if trial.log_likelihood > best.log_likelihood - _DECISIVE
    ]
    if chosen.expected and not close:
        return
    other = [*close, *(table for table, _ in rivals), chosen][0]
    if chosen.why:
        yield chosen.why
    elif other is not chosen:
        keywords = [
            f"periods={x.rule!r}" + f", start={x.start!r}" * (chosen.start != other.start)
            for x in (chosen, other)
        ]
        yield (
            "The index leaves it open what period each count covers. We took it that each "
            f"{RULES[chosen.rule]}, as `.periods` shows. Pass {keywords[0]} to confirm that, or "
            f"{keywords[1]} if each {RULES[other.rule]}."
        )


def _replaced(problem: Problem) -> Iterator[str]:
    for name in problem.names:
        if callable(value := problem.fixed.get(name)):
            mend = "multiply it by a constant parameter and estimate that"
            if isinstance(value, Steps):
                mend = f"estimate its pieces, such as {piece_name(name, value.times[-1])!r}"
            yield (
                f"{name!r} changes with time in the parameters, but estimate= replaced it with one "
                f"constant. To keep the changes, {mend}; for a constant, give it a number."
            )


def _tracked(items: Sequence, label: str, progress: bool | None) -> Iterable:
    from tqdm import TqdmMonitorWarning, tqdm

    if progress is None:
        # Tools that run a notebook unattended tell the kernel that nobody can type.
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        request = shell.kernel.get_parent() if hasattr(shell, "kernel") else {}  # type: ignore[union-attr]
        progress = request.get("content", {}).get("allow_stdin") or sys.stderr.isatty()
    # In a browser tqdm cannot start its monitoring thread, which it does not need.
    with warnings.catch_warnings(action="ignore", category=TqdmMonitorWarning):
        return tqdm(items, label, leave=False, delay=_BAR_DELAY, disable=not progress)
