"""Solve one run with LSODA, following the infected compartments in logarithms.

The state is held as z*exp(s), and a run is a chain of legs. An ordinary leg follows s, which keeps
the digits of 1e-400. A logarithm cannot leave zero, reach it, or leap when infection is imported
into a trough. There a short *scaled* leg holds s fixed and follows z.
"""

from bisect import bisect_right
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from epilib._numeric import Array
from epilib._structure import flow_names
from epilib.model import Model
from epilib.simulation._code import Form, compile_slopes, form_for, margins
from epilib.simulation._guard import first_fault, give_up
from epilib.simulation._log_rates import EMPTY, overdrawable
from epilib.simulation._logarithms import (
    INSTANT,
    absolute_tolerance,
    crashed,
    error_bounds,
    logarithm,
    scales,
    to_log,
)
from epilib.simulation._lsoda import lsoda

_MOST_LEGS = 1000
_MOST_RETRIES = 3  # stalls in a scaled leg, which is itself the cure for a stall


class Settings(NamedTuple):
    """How to solve."""

    guarded: bool
    rtol: float
    max_step: float = np.inf
    pulses: tuple[tuple[float, float], ...] = ()  # windows of time that need shorter steps
    pulse_step: float = np.inf

    @property
    def restarts(self) -> list[float]:
        return [t for window in self.pulses for t in window]

    def at(self, t: float) -> "Settings":
        """The settings for a stretch that begins at `t`."""
        inside = bisect_right(self.pulses, (t, np.inf))
        in_pulse = inside and t < self.pulses[inside - 1][1]
        return self._replace(max_step=self.pulse_step) if in_pulse else self


class Run:
    """One solution, advanced leg by leg."""

    def __init__(self, model: Model, initial: Array, settings: Settings) -> None:
        self.model, self.settings, self.n = model, settings, len(initial)
        self.z, self.s = initial.copy(), np.zeros(self.n)
        self.atol = float(absolute_tolerance(initial, settings.rtol))
        self.largest = np.abs(initial)
        self.size, self.doubled_at = 0.0, np.inf
        self.counted, self.log_all = len(flow_names(model)), False

    def advance(self, values: list[Any], times: Array) -> Array:
        """The states at `times`, and each named flow's total since times[0], as rows."""
        model, n, end = self.model, self.n, float(times[-1])
        table, totals = np.empty((n + self.counted, len(times))), np.zeros((self.counted, 1))
        t, done, stalled, scaled = float(times[0]), 0, False, False
        retries = _MOST_RETRIES
        for _ in range(_MOST_LEGS):
            leap = 10 * INSTANT * (end - times[0]) if stalled else 0.0
            form, y, s, stop = self._plan(values, t, end, leap, may_scale=not scaled)
            wanted = np.concatenate([times[done : times.searchsorted(stop, "right")], [stop]])
            offsets, rows = self._leg(values, form, y, s, t, wanted - t)
            z, rows[:n] = rows[:n, -1].copy(), self._values(form, rows, s)
            if not self.log_all and crashed(model, np.column_stack([y, rows]), self.atol):
                self.log_all = True  # solve this leg again, with more logarithms
                continue
            if not np.isfinite(rows).all():
                first = np.isfinite(rows).all(axis=0).argmin()
                give_up(model, values, rows[:n, first], t + offsets[first])
            stalled, scaled = offsets[-1] < stop - t, form.scaled
            t = t + float(offsets[-1]) if stalled else stop
            self.log_all = self.log_all or stalled
            self._keep(form, z, s)
            if (size := np.abs(rows[:n]).max()) > 2 * self.size:
                self.size, self.doubled_at = size, t
            if stalled and scaled and not (retries := retries - 1):
                break
            rows[n:] += totals
            table[:, done : done + len(offsets) - 1] = rows[:, :-1]
            done, totals = done + len(offsets) - 1, rows[n:, -1:]
            if done == len(times):
                return table
        is_bounded = t - self.doubled_at > 1e-3 * (t - times[0]) > 0
        give_up(model, values, self.z * np.exp(self.s), t, is_bounded)

    def _plan(
        self, values: list[Any], t: float, end: float, leap: float, may_scale: bool
    ) -> tuple[Form, Array, Array, float]:
        """The next leg's form, first point, scales and end. After a stall it lasts `leap`."""
        logged = [i for i in to_log(self.model, self.log_all) if self.z[i] >= 0]
        form = form_for(values, self.settings.guarded)._replace(logged=tuple(logged))
        y, s = np.zeros(self.n + self.counted), np.zeros(self.n)
        y[: self.n] = self.z * np.exp(self.s)
        y[logged] = logarithm(self.z, self.s)[logged]
        if not may_scale:
            return form, y, s, end
        slope = self._bind(values, form, s, t, [])
        raised, length = scales(slope, y, logged, min(leap, end - t), max(leap, end - t))
        if not (length := leap or min(length, self.settings.max_step)):
            return form, y, s, end
        s[logged] = raised[logged]
        y[logged] = np.exp(y[logged] - s[logged]) * (y[logged] > EMPTY)
        return form._replace(scaled=True), y, s, min(t + length, end)

    def _keep(self, form: Form, z: Array, s: Array) -> None:
        """Store the end of a leg as the present state."""
        for i in range(self.n):
            if i in form.logged and not form.scaled:
                z[i], s[i] = 1.0, z[i]
            elif z[i] < 0 and self.settings.guarded and i not in overdrawable(self.model):
                z[i] = 0.0
        self.z, self.s = z, s

    def _values(self, form: Form, rows: Array, s: Array) -> Array:
        """The compartments themselves, from what the solver followed."""
        x = rows[: self.n].copy()
        for i in form.logged:
            x[i] = x[i] * np.exp(s[i]) if form.scaled else np.exp(x[i])
        return x

    def _bind(self, values: list[Any], form: Form, s: Array, t: float, suspects: list) -> Callable:
        failures = count(1)

        def failed() -> list[float]:
            # Huge and never twice the same, so that the solver rejects the step.
            return [1e90 * next(failures)] * (self.n + self.counted)

        bind = compile_slopes(self.model, form)
        try:
            return bind(values, s.tolist(), t, 100 * self.settings.rtol, suspects.append, failed)
        except (ArithmeticError, ValueError):
            give_up(self.model, values, self.z * np.exp(self.s), t)

    def _leg(
        self, values: list[Any], form: Form, y: Array, s: Array, t: float, offsets: Array
    ) -> tuple[Array, Array]:
        """Solve from `y` at time `t`, as far as the solver can, under the guard."""
        guarded, rtol, max_step, *_ = self.settings
        suspects: list[float] = []
        slope = self._bind(values, form, s, t, suspects)
        rtols, atols = [rtol] * len(y), [self.atol] * len(y)
        for i in form.logged:
            rtols[i], atols[i] = error_bounds(rtol, form.scaled)

        # The solver crawls when an emptied compartment's noise feeds a logarithm. Let it stall
        # soon, since a stall puts that compartment in logarithms too.
        most_steps = 5000 if self.log_all or form.scaled else max(500, 10_000 // len(offsets))
        most_steps += int(2 * offsets[-1] / max_step) + 100 * len(form.logged)
        hmax = max_step if max_step < np.inf else 0.0
        options = dict(rtol=rtols, atol=atols, hmax=hmax, tcrit=offsets[-1:], mxstep=most_steps)
        solve = partial(lsoda, slope, y, options)

        reached, rows = solve(offsets)
        if not (guarded and (overdrawable(self.model) or margins(self.model, form.signed))):
            return reached, rows
        # A suspect may have been a step that the solver rejected, so look at the solution there.
        points, tried = reached, rows
        if suspects:
            points, tried = solve(np.unique(np.clip([0.0, *suspects, *reached], 0, reached[-1])))
        x = self._values(form, tried, s)
        self.largest = np.maximum(self.largest, x.max(axis=1))
        limits = 100 * rtol, -10 * (rtol * self.largest + self.atol)
        fault = first_fault(self.model, values, x, t + points, *limits)
        if not fault:
            return reached, rows
        early = 0.0  # close in on the time of the fault, a thousandfold in each round
        for _ in range(3):
            points, tried = solve(np.linspace(early, points[fault[0]], 1000))
            x = self._values(form, tried, s)
            closer = first_fault(self.model, values, x, t + points, *limits)
            if not closer:
                break
            fault, early = closer, points[max(closer[0] - 1, 0)]
        raise ValueError(fault[1])
