"""Turn expressions, and their derivatives, into functions of numbers or arrays.

Each distinct subexpression becomes one line of Python. Derivatives come from the chain rule on
those lines (sparse forward-mode automatic differentiation), which is far quicker than SymPy's.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from epilib._rates import real

Array = NDArray[np.float64]
per_model = lru_cache(maxsize=128)

# For each function of x with the value y: its code, and that of its derivative.
_FUNCTIONS = {
    sp.exp: ("np.exp({x})", "{y}"),
    sp.log: ("np.log({x})", "1/{x}"),
    sp.sin: ("np.sin({x})", "np.cos({x})"),
    sp.cos: ("np.cos({x})", "-np.sin({x})"),
    sp.tanh: ("np.tanh({x})", "1 - {y}*{y}"),
    sp.sign: ("np.sign({x})", "0.0"),
}
Slopes = dict[int, str]  # the code for each derivative that is not 0, by variable


def _from_above(a: Any, b: Any, slope_a: Any, slope_b: Any) -> Any:
    """The slope of max(a, b). At a corner it is that for a rise in the variable."""
    return np.where(a > b, slope_a, np.where(b > a, slope_b, np.maximum(slope_a, slope_b)))


class _Program:
    def __init__(self, names: Sequence[str], by: Sequence[str]) -> None:
        self.lines: list[str] = []
        self.known: dict[sp.Basic, tuple[str, Slopes]] = {
            sp.Symbol(name): (f"x{i}", {by.index(name): "1.0"} if name in by else {})
            for i, name in enumerate(names)
        }

    def line(self, code: str) -> str:
        self.lines.append(f"v{len(self.lines)} = {code}")
        return f"v{len(self.lines) - 1}"

    def chain(self, parts: Iterable[tuple[str, Slopes]]) -> Slopes:
        """The sum of each factor times its slopes."""
        terms: dict[int, list[str]] = {}
        for factor, slopes in parts:
            factor = self.line(factor) if slopes and factor != "1.0" else factor
            for k, slope in slopes.items():
                term = (
                    slope if factor == "1.0" else factor if slope == "1.0" else f"{factor}*{slope}"
                )
                terms.setdefault(k, []).append(term)
        sums = {k: " + ".join(x) for k, x in terms.items()}
        return {k: self.line(x) if "*" in x or "+" in x else x for k, x in sums.items()}

    def visit(self, e: sp.Basic) -> tuple[str, Slopes]:
        if e not in self.known:
            self.known[e] = self.translate(e)
        return self.known[e]

    def translate(self, e: Any) -> tuple[str, Slopes]:
        if not e.args:
            return self.line(f"np.float64({str(float(e) if e.is_extended_real else np.nan)!r})"), {}
        constant, rest = e.as_coeff_Add() if e.is_Add else (sp.S.Zero, e)
        weight, last = rest.as_coeff_Mul() if constant else (sp.S.One, e)
        if constant and last.func == sp.exp and (constant + weight).is_zero:
            value, _ = self.visit(last.args[0])  # 1 - exp(-x) would lose its digits for small x
            return self.line(f"{float(weight)!r}*np.expm1({value})"), self.visit(rest)[1]
        if e.func == sp.Abs:
            return self.extreme(1, [e.args[0], -e.args[0]])
        if e.func in (sp.Max, sp.Min):
            return self.extreme(1 if e.func == sp.Max else -1, e.args)
        values, slopes = zip(*map(self.visit, e.args), strict=True)
        if e.is_Add:
            return self.line(" + ".join(values)), self.chain(("1.0", x) for x in slopes)
        if e.is_Mul:
            others = ("*".join(values[:i] + values[i + 1 :]) for i in range(len(values)))
            return self.line("*".join(values)), self.chain(zip(others, slopes, strict=True))
        if e.is_Pow:
            x, n = values
            y = self.line(f"1/{x}" if e.exp == -1 else f"{x}**{n}")
            rules = f"{n}*{x}**({n} - 1)", f"np.where({y} == 0, 0.0, {y}*np.log({x}))"
            return y, self.chain(zip(rules, slopes, strict=True))
        if e.func == sp.Heaviside:
            return self.line(f"np.heaviside({', '.join(values)})"), {}
        code, rule = _FUNCTIONS[e.func]
        y = self.line(code.format(x=values[0]))
        return y, self.chain([(rule.format(x=values[0], y=y), slopes[0])])

    def extreme(self, sign: int, arguments: Sequence[sp.Expr]) -> tuple[str, Slopes]:
        (a, of_a), *rest = map(self.visit, arguments)
        for b, of_b in rest:
            pairs = {k: (of_a.get(k, "0.0"), of_b.get(k, "0.0")) for k in of_a | of_b}
            both = f"{sign}*{a}, {sign}*{b}"
            of_a = {
                k: self.line(f"{sign}*from_above({both}, {sign}*{da}, {sign}*{db})")
                for k, (da, db) in pairs.items()
            }
            a = self.line(f"{sign}*np.maximum({both})")
        return a, of_a


def _prepared(expression: Any) -> sp.Expr:
    expression = real(sp.sympify(expression))
    # The slope of I*I**p would have no value at I = 0, where that of I**(p + 1) has.
    has_power = any(not power.exp.is_number for power in expression.atoms(sp.Pow))
    return sp.powsimp(expression, combine="exp", deep=True) if has_power else expression


def compiled(
    names: Iterable[str], expressions: Iterable[Any], by: Sequence[str] | None = None
) -> Callable[[Any], Array]:
    """A function from the values of `names` to an array. What has no value becomes NaN.

    Values of shape (names, ...) give (expressions, ...). With `by` they give the derivatives by
    those names, of shape (expressions, by, ...).
    """
    names = list(names)
    program = _Program(names, by or ())
    results = [program.visit(_prepared(e)) for e in expressions]
    if by is None:
        shape, entries = [len(results)], {i: value for i, (value, _) in enumerate(results)}
    else:
        shape = [len(results), len(by)]
        entries = {i * len(by) + k: x for i, (_, row) in enumerate(results) for k, x in row.items()}
    lines = [f"[{', '.join(f'x{i}' for i in range(len(names)))}] = values", *program.lines]
    lines += [f"out[{place}] = {code}" for place, code in entries.items()]
    namespace: dict[str, Any] = {"np": np, "from_above": _from_above}
    exec("def fill(values, out):\n    " + "\n    ".join(lines), namespace)

    def evaluate(values: Any) -> Array:
        values = np.asarray(values, dtype=float)
        result = np.zeros((*shape, *values.shape[1:]))
        with np.errstate(all="ignore"):
            namespace["fill"](values, result.reshape(math.prod(shape), *values.shape[1:]))
        return result

    return evaluate
