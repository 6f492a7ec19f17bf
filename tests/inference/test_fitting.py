import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import epilib as epi
from epilib import Flow, Infection, Model
from epilib.inference import fitting, search

SCHOOL = {"S": 762, "I": 1}
RATES = {"beta": (0.1, 5), "gamma": (0.05, 2)}
TOWN = {"beta": 0.5, "gamma": 0.2, "N": 10_000}


@pytest.mark.slow
@pytest.mark.parametrize("bounds", [(0.1, 5), (0, 10), (1e-3, 100), (0, 1000)])
@pytest.mark.parametrize(("seed", "guess"), [(0, 0.01), (1, 50)])
def test_the_school_has_one_answer_from_any_start(sir, school, bounds, seed, guess):
    parameters = {"N": 763, "beta": guess, "gamma": 1 / guess}
    result = epi.fit(sir, parameters, SCHOOL, school, dict.fromkeys(RATES, bounds), seed=seed)
    assert result.estimates == pytest.approx({"beta": 1.66366, "gamma": 0.44434}, abs=1e-5)
    assert result.converged
    assert result.unidentifiable == result.on_bound == ()


def test_a_fit_repeats_exactly_and_can_be_simulated(sir, school):
    first, second = (epi.fit(sir, {"N": 763}, SCHOOL, school, RATES) for _ in range(2))
    assert first.estimates == second.estimates
    run = epi.simulate(sir, first.parameters, first.initial, range(15))
    assert first.fitted["I"].to_numpy() == pytest.approx(run["I"].to_numpy()[1:])
    assert "beta   1.66" in repr(first)
    assert first.notes == []


def test_a_straight_line_matches_linear_regression(arrivals):
    t = np.arange(1.0, 9)
    y = 20 + 3 * t + np.random.default_rng(0).normal(0, 2, 8)
    data = pd.DataFrame({"X": [*y, np.nan]}, index=[*t, 12])
    result = epi.fit(arrivals, {}, {}, data, {"rate": (0, 50), "X": (0, 100)})

    line, quantile = stats.linregress(t, y), stats.t.ppf(0.975, 6)
    for name, value, error in [
        ("rate", line.slope, line.stderr),
        ("X", line.intercept, line.intercept_stderr),
    ]:
        assert result.estimates[name] == pytest.approx(value, rel=1e-5)
        expected = value - quantile * error, value + quantile * error
        assert result.intervals[name] == pytest.approx(expected, abs=0.01 * error)
    misfit = y - line.intercept - line.slope * t
    sigma = np.sqrt(np.mean(misfit**2))
    assert result.aic == pytest.approx(6 - 2 * stats.norm.logpdf(misfit, 0, sigma).sum())
    assert result.residuals["X"].iloc[:8].to_numpy() == pytest.approx(misfit / sigma, abs=1e-4)
    leverage = 1 / 8 + (12 - t.mean()) ** 2 / np.sum((t - t.mean()) ** 2)
    half = quantile * np.sqrt(np.sum(misfit**2) / 6 * (1 + leverage))
    centre = line.intercept + 12 * line.slope
    assert list(result.band.loc[12]) == pytest.approx([centre - half, centre + half], rel=1e-4)


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.lists(st.integers(0, 500), min_size=2, max_size=12).filter(any))
def test_a_poisson_rate_matches_the_closed_form(arrivals, counts):
    data = pd.DataFrame({"new": counts}, index=range(1, len(counts) + 1))
    result = epi.fit(arrivals, {}, {}, data, {"rate": (0, 1e4)}, "poisson", starts=2)
    best = np.mean(counts)
    assert result.estimates["rate"] == pytest.approx(best, rel=1e-4)
    assert result.aic == pytest.approx(2 - 2 * stats.poisson.logpmf(counts, best).sum())
    for end in result.intervals["rate"]:
        fall = sum(counts) * np.log(best / end) - len(counts) * (best - end)
        assert fall == pytest.approx(1.9207, abs=0.005)


def test_the_negative_binomial_profiles_its_dispersion(arrivals):
    counts = [3, 19, 7, 0, 42, 11, 5, 26, 9, 14]
    data = pd.DataFrame({"new": counts}, index=range(1, 11))
    result = epi.fit(arrivals, {}, {}, data, {"rate": (0.1, 1000)}, "negative_binomial")

    def best_k(mean):
        def cost(k):
            return -stats.nbinom.logpmf(counts, k, k / (k + mean)).sum()

        return optimize.minimize_scalar(cost, bounds=(0.01, 100))

    top = best_k(np.mean(counts))
    assert result.estimates["rate"] == pytest.approx(np.mean(counts), rel=1e-4)
    assert result.spread["new"] == pytest.approx(top.x, rel=1e-3)
    assert result.aic == pytest.approx(4 + 2 * top.fun)
    for end in result.intervals["rate"]:
        assert best_k(end).fun - top.fun == pytest.approx(result.cutoff, abs=0.005)
    assert "Poisson" in repr(epi.fit(arrivals, {}, {}, data, {"rate": (0.1, 1000)}, "poisson"))


@pytest.mark.slow
@pytest.mark.parametrize("likelihood", ["normal", "poisson", "negative_binomial"])
def test_reporting_and_the_first_infections_are_recovered_across_gaps(sir, likelihood):
    truth = {"beta": 0.5, "I": 700, "rho": 0.3}
    run = epi.simulate(sir, TOWN | {"N": 1e7}, {"S": 1e7 - 700, "I": 700}, range(0, 85, 7))
    data = (0.3 * run[["cases"]]).round().iloc[1:]
    data.iloc[[0, 4, 5]] = np.nan
    unknown = {"beta": (0.01, 10), "I": (1, 1e5), "rho": (0.001, 1)}
    fixed = {"gamma": 0.2, "N": 1e7}
    result = epi.fit(sir, fixed, {"S": "N - I"}, data, unknown, likelihood, reporting="rho")
    assert result.estimates == pytest.approx(truth, rel=1e-3)
    assert result.initial["S"] + result.initial["I"] == pytest.approx(1e7)
    assert result.unidentifiable == ()


def test_each_column_has_its_own_noise_and_reporting(sir):
    run = epi.simulate(sir, TOWN, {"S": 9990, "I": 10}, range(61)).iloc[1:]
    noise = np.random.default_rng(1).normal(size=(60, 2)) * [100, 1]
    data = run[["I", "cases"]] * [1, 0.25] + noise
    result = epi.fit(sir, TOWN, {"S": 9990, "I": 10}, data, RATES, reporting={"cases": 0.25})
    assert result.estimates == pytest.approx({"beta": 0.5, "gamma": 0.2}, rel=0.01)
    assert result.spread == pytest.approx({"I": 100, "cases": 1}, rel=0.25)


@pytest.mark.parametrize("rate", [epi.Steps({0: 2.0, 3: 5.0}), lambda t: 2.0 if t < 3 else 5.0])
def test_other_parameters_may_change_with_time(arrivals, rate):
    data = pd.DataFrame({"X": [9, 11, 13, 18, 23]}, index=range(1, 6))
    result = epi.fit(arrivals, {"rate": rate}, {}, data, {"X": (0, 100)})
    assert result.estimates["X"] == pytest.approx(7, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("infection", ["b*p", "(b + p)", "b**2/p"])
def test_parameters_that_act_only_together_or_not_at_all_are_named(school, infection):
    flows = [Infection("S", "I", f"{infection}*S*I/763"), Flow("I", "R", "gamma*I")]
    model = Model([*flows, Flow("R", None, "mu*R")], infected=["I"])
    unknown = {"b": (0.01, 20), "p": (0.01, 1), "gamma": (0.05, 2), "mu": (0, 1)}
    result = epi.fit(model, {}, SCHOOL, school, unknown)
    assert result.unidentifiable == ("b", "p", "mu")
    assert result.estimates["gamma"] == pytest.approx(0.44434, abs=1e-4)
    assert result.intervals["mu"] == (0, 1)
    assert result.intervals["p"][1] == 1
    assert "cannot identify b, p, mu" in repr(result)


def test_an_estimate_on_its_bound_says_so(sir, school):
    result = epi.fit(sir, {"N": 763}, SCHOOL, school, RATES | {"beta": (0.1, 1.5)})
    assert result.on_bound == ("beta",)
    assert result.estimates["beta"] == result.intervals["beta"][1] == 1.5
    assert "beta is on its bound" in repr(result)


def test_an_estimate_of_zero_is_on_its_bound_yet_identifiable(arrivals):
    data = pd.DataFrame({"new": [0, 0, 0, 0]}, index=range(1, 5))
    result = epi.fit(arrivals, {}, {}, data, {"rate": (0, 10)}, "poisson")
    assert (result.on_bound, result.unidentifiable) == (("rate",), ())
    assert result.intervals["rate"] == pytest.approx((0, 1.9207 / 4), rel=0.005)


def test_a_failed_search_says_so(sir, school, monkeypatch):
    monkeypatch.setattr(search, "_MOST_STEPS", 1)
    result = epi.fit(sir, {"N": 763}, SCHOOL, school, RATES)
    assert not result.converged
    assert "search failed" in repr(result)


def test_a_curve_that_misses_the_data_says_so(sir, school):
    assert "flat line" in repr(epi.fit(sir, {"N": 763}, {"S": 763}, school, RATES))


def test_failed_solves_are_survived_unless_all_fail():
    doses = Model([Flow("S", "V", "doses")])  # overdraws S above 100 doses a day
    data = pd.DataFrame({"V": [161, 319, 482, 638, 801]}, index=[2, 4, 6, 8, 10])
    result = epi.fit(doses, {}, {"S": 1000}, data, {"doses": (1, 1e4)})
    slope = data["V"] @ data.index / np.sum(data.index.to_numpy() ** 2)
    assert result.estimates["doses"] == pytest.approx(slope, rel=1e-5)
    with pytest.raises(ValueError, match="anywhere in the bounds.*S"):
        epi.fit(doses, {}, {"S": 1000}, data, {"doses": (200, 1e4)})


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False), (None, False)])
def test_the_progress_bar_is_only_for_someone_watching(
    sir, school, capsys, monkeypatch, progress, shown
):
    monkeypatch.setattr(fitting, "_BAR_DELAY", 0)
    epi.fit(sir, {"N": 763}, SCHOOL, school, RATES, starts=1, progress=progress)
    assert ("Fitting" in capsys.readouterr().err) == shown


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimate": RATES | {"bta": (0, 1)}}, "'bta'.*Did you mean 'beta'"),
        ({"estimate": {"bta": (0, 1), "gamma": (0, 1)}}, "'bta'.*Did you mean 'beta'"),
        ({"estimate": RATES | {"beta": (2, 1)}}, "bounds of 'beta'"),
        ({"estimate": RATES | {"beta": 1.0}}, "'beta' its bounds"),
        ({"estimate": RATES | {"beta": (0, np.inf)}}, "bound of 'beta'.*finite"),
        ({"estimate": RATES | {"I": (-1, 5)}}, "'I' cannot be negative"),
        ({"estimate": ["beta"]}, "dictionary"),
        ({"estimate": {}}, "at least one unknown"),
        ({"parameters": {}}, "No value for 'N'"),
        ({"parameters": {"N": np.nan}}, "'N' must be a finite"),
        ({"initial": {"S": "M - 1"}}, "'M' in initial 'S'"),
        ({"initial": {"S": -1}}, "'S' is -1"),
        ({"likelihood": "Poison"}, "Did you mean 'poisson'"),
        ({"reporting": 0}, "reporting= must be above 0"),
        ({"reporting": "rho"}, "'rho' in reporting="),
        ({"reporting": {"cases": 0.5}}, "'cases' in reporting="),
        ({"starts": 0}, "starts="),
    ],
)
def test_bad_input_is_named(sir, school, change, message):
    call = {"parameters": {"N": 763}, "initial": SCHOOL, "data": school, "estimate": RATES}
    with pytest.raises(ValueError, match=message):
        epi.fit(sir, **call | change)


def test_a_python_with_no_threads_fits_without_a_warning(monkeypatch, recwarn):
    def refuse(_):
        raise RuntimeError("can't start new thread")  # as in a browser

    monkeypatch.setattr("threading.Thread.start", refuse)
    monkeypatch.setattr("tqdm.tqdm.monitor", None)
    monkeypatch.setattr("tqdm.tqdm.monitor_interval", 10)
    decay = epi.Model([epi.Flow("I", None, "gamma*I")])
    data = pd.DataFrame({"I": [61, 37, 22, 14, 8]}, index=range(1, 6))
    result = epi.fit(decay, {}, {"I": 100}, data, {"gamma": (0.1, 2)})
    assert result.estimates["gamma"] == pytest.approx(0.5, abs=0.01)
    assert not recwarn.list
