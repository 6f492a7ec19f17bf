"""Call LSODA (Hindmarsh and Petzold), and say how far it got."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from scipy.integrate import ODEintWarning, odeint

from epilib._numeric import Array

# Before SciPy 1.17, LSODA is Fortran, and prints its troubles where Python cannot catch them.
_PRINTS = tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 17)
_SHORTEST_STEP = 2e-15  # as a share of the time; it prints at about a twentieth of this
_MOST_RETREATS = 8  # shorter steps in a row; it prints at ten


class _Stalled(Exception):
    """The solver was about to fail at the time in `args`."""


def _stopping_early(slope: Callable) -> Callable:
    earlier, last, retreats = 0.0, 0.0, 0

    def watched(y: Array, t: float) -> Any:
        nonlocal earlier, last, retreats
        if not math.isfinite(sum(y.tolist())):
            raise _Stalled(min(t, earlier))
        if t != last:
            retreats = retreats + 1 if t < last else 0
            if abs(t - last) < _SHORTEST_STEP * t or retreats > _MOST_RETREATS:
                raise _Stalled(t - retreats * abs(t - last))
            earlier, last = last, t
        return slope(y, t)

    return watched


def lsoda(slope: Callable, y: Array, options: dict, points: Array) -> tuple[Array, Array]:
    """The points reached from time 0, and the solution there. If it stalls, the last is where."""
    margin = 1e-13
    while True:
        try:
            return _attempt(slope, y, options, points)
        except _Stalled as stall:
            end = max(min(stall.args[0], points[-1]) * (1 - margin), 0.0)
            points, margin = np.append(points[points < end], end), 30 * margin
            options = options | {"tcrit": points[-1:]}


def _attempt(slope: Callable, y: Array, options: dict, points: Array) -> tuple[Array, Array]:
    points = np.concatenate([[0.0], points])
    asked = points * (points > 1e-100)  # LSODA squares the first gap
    with warnings.catch_warnings(action="ignore", category=ODEintWarning):
        watched = _stopping_early(slope) if _PRINTS else slope
        rows, report = odeint(watched, y, asked, full_output=True, **options)
    if "successful" not in report["message"] and asked[-1] > 0:
        last = int(np.argmin((report["tcur"] >= points[1:]) | (asked[1:] == 0))) + 1
        points, rows = points[: last + 1], rows[: last + 1]
        points[last] = max(report["tcur"][last - 1], points[last - 1])
    if not np.isfinite(rows).all():
        # LSODA can report success past an overflow: search for a late time that is still sound.
        last = max(int(np.isfinite(rows).all(axis=1).argmin()), 1)
        points, rows = points[: last + 1], rows[: last + 1]
        search = np.linspace(points[last - 1], points[last], 1001)
        points[last], rows[last] = points[last - 1], rows[last - 1]
        if search[1] - search[0] > 1e-10 * options["tcrit"][0]:
            found, states = lsoda(slope, y, options, search)
            points[last], rows[last] = found[-1], states[:, -1]
    return points[1:], np.ascontiguousarray(rows[1:].T)
