"""The result of a fit."""

from collections.abc import Sequence
from functools import cached_property
from textwrap import fill

import numpy as np
import pandas as pd
from scipy import special

from epilib._language import grouped, tr
from epilib._numeric import Array
from epilib._structure import flow_names
from epilib._units import spoken
from epilib.inference import uncertainty
from epilib.inference.likelihoods import deviance_residuals
from epilib.inference.problem import Problem
from epilib.inference.search import SAME_OPTIMUM, Track, Trial, assess


class Fit:
    """The result of `fit`. Intervals and the band are worked out when first asked for."""

    def __init__(self, problem: Problem, best: Trial, confirmed: bool, track: Track) -> None:
        self._problem, self._best, self._track = problem, best, track
        self.model, self.data, self.likelihood = problem.model, problem.data, problem.likelihood
        self.estimates = dict(zip(problem.names, problem.values(best.point).tolist(), strict=True))
        self.parameters, self.initial, _ = problem.setting(problem.values(best.point))
        spreads = zip(self.data, best.spread.tolist(), strict=True)
        self.spread = {} if self.likelihood == "poisson" else dict(spreads)
        self.log_likelihood = best.log_likelihood
        self.aic = 2 * (len(self.estimates) + len(self.spread) - best.log_likelihood)
        self.cutoff = float(uncertainty.allowed_drop(problem))

        curve = problem.curve(best.point)
        self.fitted = self._table(curve)
        misfit = deviance_residuals(self.likelihood, self.data.to_numpy(), curve, best.spread)
        self.residuals = self._table(misfit)
        at_end = (best.point <= problem.lowest) | (best.point >= problem.highest)
        self.on_bound = tuple(x for x, end in zip(problem.names, at_end, strict=True) if end)
        self.converged = bool(best.converged and confirmed)
        self._counted = self.data.columns.isin(flow_names(self.model)).any()
        self.periods = self._periods()
        self._doubts: list[str] = []  # what `fit` warned of
        self._walked: dict[str, pd.Series] = {}

    @cached_property
    def _sensitivities(self) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return uncertainty.sensitivities(self._problem, self._best)

    @cached_property
    def unidentifiable(self) -> tuple[str, ...]:
        """The unknowns that have no effect on the curve, or one that the others can undo."""
        return uncertainty.unidentifiable(self._problem, self._best, self._sensitivities[1])

    def _table(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self.data.index, self.data.columns)

    def _periods(self) -> pd.DataFrame:
        table = self._problem.timetable
        begins, ends = (table.begins, table.ends) if self._counted else [table.moments] * 2
        return pd.DataFrame({"begins": begins, "ends": ends}, self.data.index)

    def _describe_periods(self) -> str:
        begins, ends = self.periods[self.data.notna().any(axis=1)].to_numpy().T
        lengths = f" {tr('to')} ".join(
            dict.fromkeys(f"{x:.3g}" for x in np.sort(ends - begins)[[0, -1]])
        )
        unit = spoken(self.model.time_unit)
        return tr(
            "Periods of {}, from {} {} to {}", lengths, unit, f"{begins[0]:.6g}", f"{ends[-1]:.6g}"
        )

    def _profiles(self, names: Sequence[str]) -> dict[str, pd.Series]:
        for name in self._track([x for x in names if x not in self._walked], "Intervals"):
            self._walked[name] = uncertainty.profile(
                self._problem, self._best, self._sensitivities[1], name
            )
        return {name: self._walked[name] for name in names}

    @property
    def profiles(self) -> dict[str, pd.Series]:
        """For each unknown, the fall in log-likelihood across its interval, by value."""
        return self._profiles(self._problem.names)

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The 95% interval of each unknown, cut off at its bounds."""
        return {x: (float(p.index[0]), float(p.index[-1])) for x, p in self.profiles.items()}

    @cached_property
    def band(self) -> pd.DataFrame:
        """Limits that should hold 95% of new observations: `band["low"]` and `band["high"]`."""
        low, high = uncertainty.band(self._problem, self._best, *self._sensitivities)
        return pd.concat({"low": self._table(low), "high": self._table(high)}, axis=1)

    @property
    def notes(self) -> list[str]:
        """Each reason to distrust the result."""
        problem, notes = self._problem, list(self._doubts)
        profiles = self._profiles([x for x in problem.names if x not in self.unidentifiable])
        if not self.converged or any(p.min() < -5 * SAME_OPTIMUM for p in profiles.values()):
            notes.append(tr("The search failed to settle: raise starts=, or narrow the bounds."))
        flat = assess(problem, self._best.point, self.data.mean().to_numpy()[problem.column])
        if flat.log_likelihood > self.log_likelihood + self.cutoff:
            notes.append(tr("A flat line fits better: check the bounds, the units and the start."))
        if self.unidentifiable:
            notes.append(tr("These data cannot identify {}.", ", ".join(self.unidentifiable)))
        for name, profile in profiles.items():
            if name in self.on_bound:
                notes.append(tr("{} is on its bound: widen it, or question the model.", name))
            elif profile.iloc[[0, -1]].min() < 0.98 * self.cutoff:
                notes.append(
                    tr("The interval of {} is cut short by a bound or a failed solve.", name)
                )
        deviance, spare = np.nansum(self.residuals**2), len(problem.y) - len(problem.names)
        if self.likelihood == "poisson" and special.chdtrc(spare, deviance) < 1e-3:
            notes.append(tr("Too much scatter for Poisson intervals: try 'negative_binomial'."))
        return notes

    def __repr__(self) -> str:
        notes, width = self.notes, max(map(len, self.estimates))
        lines = [tr("Fit to {} observations ({})", len(self._problem.y), tr(self.likelihood))]
        lines += [self._describe_periods()] if self._counted else []
        for name, value in self.estimates.items():
            found = tr("unidentifiable")
            if name not in self.unidentifiable:
                low, high = map(_digits, self._walked[name].index[[0, -1]])
                found = tr("{}  (95%: {} to {})", _digits(value), low, high)
            lines.append(f"  {name:{width}}  {found}")
        label = tr("standard deviation") if self.likelihood == "normal" else tr("dispersion k")
        lines += [
            tr("{} of {}: {}", label, name, _digits(value)) for name, value in self.spread.items()
        ]
        return "\n".join([*lines, f"AIC: {self.aic:.1f}", *(fill(x, 46) for x in notes)])


def _digits(value: float) -> str:
    """Three significant figures, with no exponent for the size of a population."""
    return grouped(f"{float(f'{value:.3g}'):,.0f}") if 100 <= abs(value) < 1e9 else f"{value:#.3g}"
