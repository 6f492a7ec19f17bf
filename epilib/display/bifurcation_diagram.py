"""The equilibria of a model against one parameter, as a table and as a figure."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from epilib._inputs import by_name, checked_bounds, require_model
from epilib._language import tr
from epilib._names import require_known, respelt
from epilib._structure import described, populations
from epilib.analysis._system import parameter_values
from epilib.analysis.continuation import Family, trace
from epilib.display.plots import literal
from epilib.display.style import COLOURS, book_style, kinds
from epilib.model import Model
from epilib.typesetting.notation import latex, number

_MARKERS = {"forward": "o", "backward": "D", "fold": "s", "hopf": "^"}


def _kind(kind: str) -> str:
    return {"forward": tr("forward"), "backward": tr("backward"), "fold": tr("fold")}.get(
        kind, "Hopf"
    )


class Bifurcation:
    """The result of `bifurcation`, which explains each attribute."""

    def __init__(self, family: Family, name: str) -> None:
        self._family, self._name = family, name
        lines, self.points = trace(family)
        self.branches = pd.DataFrame(
            {
                name: value,
                **point.state,
                "stable": point.stable,
                "endemic": point.endemic,
                "branch": k,
            }
            for k, line in enumerate(lines)
            for value, point in line
        )

    @cached_property
    def figure(self) -> Any:
        from epilib.display._figure import new_figure

        model, name = self._family.model, self._name
        infectious = [x for x, kind in kinds(model).items() if kind == "infectious"]
        groups = ([x for x in infectious if x in group] for group in populations(model))
        shown = next(filter(None, groups), [self._family.equations.names[0]])
        with book_style():
            figure = new_figure(5.6, 3.6, repr(self))
            ax, keys = figure.subplots(), {}
            for _, rows in self.branches.groupby("branch"):
                colour = COLOURS["infectious" if rows["endemic"].iloc[0] else "susceptible"]
                x, y, stable = (
                    rows[name].to_numpy(),
                    rows[shown].sum(axis=1),
                    rows["stable"].to_numpy(),
                )
                cuts = [0, *np.flatnonzero(stable[1:] != stable[:-1]) + 1, len(x)]
                for a, b in zip(cuts, cuts[1:], strict=False):
                    ax.plot(
                        x[a : b + 1],
                        y.iloc[a : b + 1],
                        color=colour,
                        linestyle="-" if stable[a] else "--",
                    )
            for word, dashes in (tr("stable"), "-"), (tr("unstable"), "--"):
                (keys[word],) = ax.plot([], [], color="0.3", linestyle=dashes)
            for point in self.points:
                style: Any = {"color": "black", "mfc": "white", "zorder": 3}
                height = sum(point.state[x] for x in shown)
                (keys[_kind(point.kind)],) = ax.plot(
                    point.value, height, _MARKERS[point.kind], **style
                )
            meaning, unit, _ = described(model, name)
            ax.set_xlabel(
                f"${latex(model.symbols[name])}$ {literal(meaning + f' ({unit})' * bool(unit))}"
            )
            ax.set(
                xscale="log" if self._family.is_log else "linear",
                xlim=(self._family.low, self._family.high),
            )
            if not self._family.is_log:
                ax.ticklabel_format(axis="x", useMathText=True)
            total = " + ".join(latex(model.symbols[x]) for x in shown)
            unit = described(model, shown[0]).unit
            label = f"${total}$" if len(shown) <= 4 else tr("infectious")
            ax.set_ylabel(tr("{} at equilibrium", label) + literal(f" ({unit})") * bool(unit))
            ax.yaxis.set_major_formatter(lambda value, _: number(value, 9))
            ax.legend(
                keys.values(),
                keys,
                loc="lower left",
                bbox_to_anchor=(0, 1),
                ncols=4,
                borderaxespad=0,
            )
        return figure

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Write the diagram to a file, as a matplotlib figure does."""
        self.figure.savefig(*arguments, **options)

    def _ipython_display_(self) -> None:
        self.figure._ipython_display_()

    def __repr__(self) -> str:
        found = [
            tr("{} at {} = {}", _kind(point.kind), self._name, f"{point.value:.5g}")
            for point in self.points
        ]
        return "\n".join(
            [tr("Equilibria against {}", self._name), *(found or [tr("no bifurcation found")])]
        )


def bifurcation(
    model: Model, parameters: Mapping[str, Any], name: str, limits: tuple[float, float]
) -> Bifurcation:
    """Follow every equilibrium as one parameter moves, and find where stability changes.

    Branches are followed from the equilibria at nine values across the range, and from each
    threshold. A closed loop that lies between two of these can be missed: narrow the range.

    Args:
        model: A model whose rates do not depend on `t`.
        parameters: A number for each other parameter.
        name: The parameter to move.
        limits: Its range, `(low, high)`.

    Returns:
        An object that shows itself as a diagram, with these attributes.

        - `branches`: a table with the parameter, the state, `stable`, `endemic` and `branch`.
        - `points`: each has a `value`, a `state` and a `kind`. Where an infection can first invade,
          that is `"forward"` or `"backward"`; where two equilibria meet and vanish, `"fold"`; where
          oscillations begin to grow, `"hopf"`.
        - `figure` and `savefig`: the matplotlib figure, and its method for writing a file.

    >>> import epilib as epi
    >>> flows = [epi.Infection("S", "I", "beta*S*I/N"), epi.Flow("I", "S", "gamma*I")]
    >>> sis = epi.Model(flows, infected=["I"], disease_free={"S": "N"})
    >>> epi.bifurcation(sis, {"gamma": 0.2, "N": 1000}, "beta", (0, 1)).points
    [forward at 0.2]
    """
    require_model(model)
    (name,) = respelt({str(name): 0}, model.parameters)
    require_known([name], model.parameters, "parameter", "bifurcation()")
    low, high = checked_bounds(name, limits)
    given = respelt(by_name(parameters, "the parameters"), model.parameters)
    p = parameter_values(model, given | {name: high})
    return Bifurcation(Family(model, p, model.parameters.index(name), low, high), name)
