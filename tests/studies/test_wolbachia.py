"""What the chapter on Wolbachia prints, against published values and other methods."""

import re
from functools import cache

import numpy as np
import pytest
from notebooks import ROOT, code_cells, read
from scipy import stats
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq, root
from scipy.special import logit
from scipy.stats.contingency import odds_ratio, relative_risk

import epilib as epi

TREATED = np.array([2.9, 3.3, 1.5, 1.4, 2.8, 9.4, 1.6, 3.4, 2.0, 3.6, 3.3, 2.1])
UNTREATED = np.array([5.8, 5.8, 19.3, 5.9, 5.5, 9.6, 8.2, 10.1, 14.2, 16.2, 16.1, 7.8])
MU, GAMMA, BETA = 1 / 65, 52, 104
JAKARTA_R0 = 2**2 * 0.8 * 0.75 * 0.5 * 2 / (0.7 * (0.7 + 1 / 3900))


@cache
def output():
    cells = code_cells(read(ROOT / "book" / "17-wolbachia.ipynb"))
    return "".join(shown.get("text", "") for cell in cells for shown in cell.outputs)


def prints(template, *expected):
    """Each # in the template is a printed number, right to its last digit."""
    pattern = re.escape(template).replace(r"\#", r" *([\d,]+(?:\.\d+)?)")
    for text, value in zip(re.search(pattern, output()).groups(), expected, strict=True):
        half = 0.501 * 10.0 ** -len(text.partition(".")[2])
        assert float(text.replace(",", "")) == pytest.approx(value, abs=half)


def final_carriers(U, W, s=0.2, m=0):
    def slopes(t, y):
        births = 2 * max(1 - y.sum(), 0) * np.array([y[0] / y.sum(), 1 - s])
        return (births - 0.1) * y + [m, 0]

    end = solve_ivp(slopes, (0, 730), [U, W], "LSODA", rtol=1e-9, atol=1e-12).y[:, -1]
    return end[1] / end.sum()


def threshold(U, **changes):
    return brentq(lambda W: final_carriers(U, W, **changes) - 0.5, 0.01, U, xtol=1e-7)


def test_the_release_threshold():
    assert final_carriers(0.95, 0.95 * 19 / 81) < 1e-3
    assert final_carriers(0.95, 0.95 * 21 / 79) > 0.999
    prints("release needed: #", threshold(0.95))
    prints("1. smallest W: #", np.ceil(100 * threshold(0.95, s=0.3)) / 100)
    prints("2. smallest W: #", np.ceil(100 * threshold(0.3)) / 100)
    ratio = threshold(0.6, s=0.25) / 0.6
    prints("with no fogging: #", round(60_000 * ratio, -1))
    prints("after fogging: #", round(18_000 * ratio, -1))


def test_wild_arrivals():
    assert final_carriers(0.95, 0.3, m=0.005) < 1e-3
    end = final_carriers(0.95, 0.6, m=0.005)
    prints("3. carriers at the end: #", 100 * end)
    prints("upper p: #", end)
    lower = brentq(lambda p: final_carriers(0.9375 * (1 - p), 0.9375 * p, m=0.005) - 0.5, 0.1, 0.4)
    prints("lower p: #", lower)
    prints("largest m: #", 0.01875)
    assert final_carriers(0.1, 0.8, m=0.0186) > 0.6 > 0.1 > final_carriers(0.1, 0.8, m=0.0195)


def woolf(treated, untreated):
    ratio = odds_ratio([[treated, 2838], [untreated, 3083]], kind="sample")
    low, high = ratio.confidence_interval()
    return 100 * (1 - np.array([ratio.statistic, high, low]))


def test_the_published_efficacies():
    prints("dengue: #%\nin hospital: #%", 77.1, 86.2)
    prints("dengue: #%\nin hospital: #%", woolf(67, 318)[0], woolf(13, 102)[0])
    prints("by proportions: #", 100 * (1 - relative_risk(67, 2905, 318, 3401).relative_risk))
    prints("efficacy: #%\nlower limit: # ± 0.6%\nupper limit: #", *woolf(5, 22))


def test_independent_patients_give_too_narrow_an_interval():
    limits = woolf(67, 318)[1:]
    prints("if independent: #% to #%", *limits)
    ours, theirs = (np.ptp(np.log(100 - np.array(x))) / 3.92 for x in (limits, [65.3, 84.9]))
    prints("SE: #, published: #\ndesign effect: #", ours, theirs, (theirs / ours) ** 2)
    spread = 100 * stats.binom(283, 318 / 3401).std() / 283
    prints("if independent: # points\n  observed: #", spread, stats.tstd(UNTREATED))


def test_areas_as_observations():
    assert (UNTREATED.min() > TREATED).sum() == 11
    result = stats.ttest_ind(logit(TREATED / 100), logit(UNTREATED / 100))
    low, high = result.confidence_interval()
    middle = (low + high) / 2
    prints("by area: #%, SE #", -100 * np.expm1(middle), middle / result.statistic)
    prints("interval: #% to #%", *(-100 * np.expm1([high, low])))


def test_the_narrow_intervals_coverage():
    """A Poisson count with a gamma mean is negative binomial, so the coverage is a sum."""
    A1, A0 = np.arange(1, 300)[:, None], np.arange(1, 900)
    weights = stats.nbinom.pmf(A1, 48, 48 / (48 + 69)) * stats.nbinom.pmf(A0, 48, 48 / 348)
    holds = abs(np.log(A1 / A0 / 0.23)) < 1.96 * np.sqrt(1 / A1 + 1 / A0 + 2 / 3000)
    exact = 100 * weights[holds].sum()
    assert exact < 75
    assert float(re.search(r"hold θ: (\d+)", output())[1]) == pytest.approx(exact, abs=1)


def test_whether_the_cut_is_enough():
    prints("66% cut stops R0 below #\na 75% cut stops R0 below #", 100 / 34, 4)
    prints("urban Indonesia## to #", 2.44, 0.61, 0.83)
    prints("Yogyakarta## to #", 3.13, 0.78, 1.06)
    prints("highest site## to #", 4.55, 1.14, 1.55)
    prints("two infections## to #", 4.19, 1.05, 1.42)
    prints("carriers needed: #", 100 * brentq(lambda p: 2.44 * (1 - p + 0.34 * p) - 1, 0, 1))
    unprotected = JAKARTA_R0 / 0.8
    prints("α with carriers: #\nα with none: #", *(1 - 1 / (unprotected * np.array([0.34, 1]))))


@pytest.mark.parametrize(("label", "left"), [("no", 1), ("66%", 0.34), ("75%", 0.25)])
def test_jakarta(label, left):
    """The endemic state is that of Theorem 8.1."""
    R, mu, people = left * JAKARTA_R0, 1 / 3900, 9_057_993
    cases = mu * people * (R - 1) / ((0.7 + mu) * R + mu * 2 * 0.5 / 0.7)
    prints(f"{label} cut: {'R0' if left == 1 else 'Rw'} = #, I* = #", R, cases)
    if left < 1:
        years = quad(lambda x: 75 / (1 - x), 1 / JAKARTA_R0, 1 / R)[0]
        prints(f"{label} cut: # years, simulated #", years, years)


def slopes(y, phi, alpha):
    """S, and then a pair each of first cases, cross-immune, susceptible again and second cases."""
    S, (first, R, again, second) = y[0], y[1:].reshape(4, 2)
    f, g = BETA * (first + phi * second[::-1]), GAMMA + MU
    return np.r_[
        MU - (f.sum() + MU) * S,
        f * S - g * first,
        GAMMA * first - (alpha + MU) * R,
        alpha * R - (f[::-1] + MU) * again,
        f[::-1] * again - g * second,
    ]


def equilibrium(phi, alpha=2):
    guess = np.log(np.r_[0.4, np.repeat([9e-5, 5e-3 / alpha, 0.17, 4e-5], 2)])
    found = root(lambda x: slopes(np.exp(x), phi, alpha) / np.exp(x), guess, tol=1e-12)
    assert abs(found.fun).max() < 1e-8
    return np.exp(found.x)


def leading(phi, alpha=2):
    state = equilibrium(phi, alpha)
    jacobian = [slopes(state + 1e-20j * step, phi, alpha).imag / 1e-20 for step in np.eye(9)]
    return max(np.linalg.eigvals(jacobian), key=np.real)


def test_the_hopf_points():
    hopf = brentq(lambda phi: leading(phi).real, 0.05, 0.3)
    assert hopf == pytest.approx(0.11329, abs=5e-6)
    prints("by hand: #, period #", hopf, 2 * np.pi / abs(leading(hopf).imag))
    prints("library: #, Hopf", hopf)
    prints("Hopf point: #", brentq(lambda phi: leading(phi, 52).real, 1, 2))


@pytest.mark.parametrize(("phi", "least", "most"), [(0.3, 0, 0.01), (0.9, 0.02, 0.115)])
def test_an_error_grows_tenfold_in_decades_only_in_the_irregular_run(phi, least, most):
    """The largest Lyapunov exponent, per year, from two runs that are kept close."""

    names = ["S", "I_1", "I_2", "R_1", "R_2", "S_1", "S_2", "I_12", "I_21"]
    flows = [epi.Flow(None, "S", "mu"), *[epi.Flow(x, None, f"mu*{x}") for x in names]]
    for i, j in ("12", "21"):
        flows += [
            epi.Infection("S", f"I_{i}", f"beta*(I_{i} + phi*I_{j}{i})*S"),
            epi.Flow(f"I_{i}", f"R_{i}", f"gamma*I_{i}"),
            epi.Flow(f"R_{i}", f"S_{i}", f"2*R_{i}"),
            epi.Infection(f"S_{i}", f"I_{i}{j}", f"beta*(I_{j} + phi*I_{i}{j})*S_{i}"),
            epi.Flow(f"I_{i}{j}", None, f"gamma*I_{i}{j}"),
        ]
    model = epi.Model(flows, [x for x in names if x[0] == "I"])
    values = {"mu": MU, "gamma": GAMMA, "beta": BETA, "phi": phi}

    def advance(x, years):
        run = epi.simulate(model, values, dict(zip(names, np.exp(x), strict=True)), [0, years])
        return np.log(run[names].iloc[-1].to_numpy())

    x = advance(np.log(equilibrium(phi) * [1, 1.5, 0.5, 1, 1, 1, 1, 1, 1]), 600)
    gap, growth = 1e-4 * np.eye(9)[1], []
    for _ in range(60):
        x, twin = advance(x, 50), advance(x + gap, 50)
        growth.append(np.linalg.norm(twin - x) / 1e-4)
        gap = (twin - x) / growth[-1]
    assert least < abs(np.log(growth[1:]).mean()) / 50 < most


def test_a_vaccine_that_acts_as_a_first_infection():
    state = equilibrium(0.9)
    for force in (2 * BETA * (state[1] + 0.9 * state[8]), 0.14):
        ever = quad(lambda age, f=force: f * np.exp(-(f + MU) * age), 0, np.inf)[0]
        prints(f"2f = {force:.3f} a year: risk × #", 1 / ever)
