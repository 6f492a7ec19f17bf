"""The script's solver and R0, against Python's and against closed forms."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from kinds import ring_of_towns
from scipy.interpolate import CubicSpline

import epilib as epi
from epilib import Flow, Infection, Model, Steps
from epilib.studies import jakarta, kefamenanu, measles, medan, seird

SET = """values => {
    const explorer = document.querySelector(".epi-explorer").explorer;
    explorer.set(values);
    return JSON.stringify({curves: explorer.curves(), r0: explorer.r0()});
}"""
SIR = [Infection("S", "I", "beta*S*I/N", name="cases"), Flow("I", "R", "gamma*I")]
SEIR = [Infection("S", "E", "beta*S*I/N", name="cases"), Flow("E", "I", "sigma*E"), SIR[1]]
RATES = {"beta": 0.3, "gamma": 0.1, "N": 1000}
SHARES = {"theta", "p", "beta_h", "beta_m", "beta_vh", "beta_hv"}
STUDIES = {
    "measles": (measles.model, measles, range(0, 20001, 10), {"theta": 0.3}),
    "medan": (medan.model, medan, np.linspace(0, 24, 481), {}),
    "kefamenanu": (kefamenanu.model, kefamenanu, range(366), {}),
    "seird": (seird.model, seird, range(366), {}),
    "jakarta": (jakarta.model, jakarta, range(522), {"B": 2}),
    "jakarta, 40 years": (jakarta.model, jakarta, range(0, 2081, 2), {"B": 2}),
    "jakarta, reduced": (jakarta.reduced, jakarta, range(522), {"B": 2}),
}


@pytest.fixture
def opened(open_page, tmp_path):
    def opened(*arguments, **options):
        epi.explore(*arguments, **options).save(tmp_path / "page.html")
        return open_page(tmp_path / "page.html")

    return opened


def move(page, **values):
    result = json.loads(page.evaluate(SET, values))
    assert not page.errors
    return pd.DataFrame(result["curves"]).set_index("time"), result["r0"]


def assert_agree(browser, python, note=""):
    assert list(browser.columns) == list(python.columns)
    np.testing.assert_allclose(browser.index, python.index, rtol=1e-14, err_msg=str(note))
    errors = np.abs(browser.to_numpy() - python.to_numpy()).max(axis=0)
    assert (errors <= 1e-4 * python.abs().max()).all(), (errors / python.abs().max(), note)


def wide_range(model, name, value):
    is_share = name in SHARES or (name in ("alpha", "gamma_h") and not model.about[name].unit)
    return (0, 1) if is_share else (value / 5, value * 5, "log")


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_agrees_with_python_across_its_sliders(opened, name):
    model, study, times, changes = STUDIES[name]
    parameters = study.parameters | changes
    initial = {x: study.initial[x] for x in model.compartments}
    sliders = {x: wide_range(model, x, value) for x, value in parameters.items()}
    page = opened(model, parameters, initial, times, sliders)
    random = np.random.default_rng(0)

    def drawn(low, high, log=False):
        return low * (high / low) ** random.random() if log else random.uniform(low, high)

    ends = [{x: end} for x, limits in sliders.items() for end in limits[:2]]
    anywhere = [{x: drawn(*limits) for x, limits in sliders.items()} for _ in range(5)]
    for change in [{}, *ends, *anywhere]:
        values = parameters | change
        curves, r0 = move(page, **values)
        assert_agree(curves, epi.simulate(model, values, initial, times, rtol=1e-10), change)
        assert r0 == pytest.approx(epi.r0(model, values), rel=1e-9), change


@pytest.mark.parametrize(
    ("theta", "end", "peak", "trough"),
    [(0, 1000, "338,826 at month 857", "10⁻¹¹²"), (0.5, 20000, "2,726 at month 15,567", "10⁻³⁸⁸")],
)
def test_measles_waves_are_found_between_two_outputs(opened, theta, end, peak, trough):
    page = opened(measles.model, measles.parameters | {"theta": theta}, measles.initial, [0, end])
    assert peak in page.text_content(".epi-readout")
    assert trough in page.text_content(".epi-details")


def test_a_short_step_is_not_stepped_over(opened):
    campaign = {"v": Steps({0: 0, 200: math.log(5), 201: 0})}
    model = Model([Flow("S", "V", "v*S")])
    page = opened(model, campaign, {"S": 1000}, [0, 520], {"v@200": (0, 5)})
    assert move(page)[0]["S"].iloc[-1] == pytest.approx(200)
    assert move(page, **{"v@200": math.log(2)})[0]["S"].iloc[-1] == pytest.approx(500)


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        (lambda t: math.log(5) * (200.3 <= t < 201.3), math.log(5)),
        (lambda t: 0.002 * (1 + math.sin(t)), 0.002 * (521 - math.cos(520))),
        (lambda t: 1e-5 * abs(t - 100.5), 0.5e-5 * (100.5**2 + 419.5**2)),
    ],
)
def test_a_function_of_time_keeps_its_jumps_waves_and_kinks(opened, rate, integral):
    page = opened(Model([Flow("S", "V", "v*S")]), {"v": rate}, {"S": 1000}, [0, 520])
    assert move(page)[0]["S"].iloc[-1] == pytest.approx(1000 * math.exp(-integral), rel=1e-6)


def test_a_spline_through_weekly_values_drives_a_study(opened):
    spline = CubicSpline(range(209), np.random.default_rng(0).uniform(0.5, 1.3, 209))
    inputs = jakarta.model, jakarta.parameters | {"B": spline}, jakarta.initial, range(209)
    page = opened(*inputs)
    assert_agree(move(page)[0], epi.simulate(*inputs))
    assert "at the start" in page.text_content(".epi-tile")


def test_compartments_that_start_or_stay_at_zero(opened):
    model, rates = Model(SEIR, ["E", "I"]), RATES | {"sigma": 0.2}
    page = opened(model, rates, {"S": 999}, range(2001), {"I": (0, 10)})
    assert not move(page)[0][["E", "I", "R", "cases"]].any().any()
    for start in (1e-30, 1):
        python = epi.simulate(model, rates, {"S": 999, "I": start}, range(2001))
        assert_agree(move(page, I=start)[0], python)


@pytest.mark.parametrize("start", [0, 1])
def test_cases_imported_into_an_empty_or_deep_compartment_start_a_wave(opened, start):
    model = Model([*SEIR, Flow(None, "E", "m")], ["E", "I"])
    rates = RATES | {"beta": Steps({0: 0, 9000: 0.3}), "m": Steps({0: 0, 9000: 1, 9001: 0})}
    rates |= {"sigma": 0.2}
    page = opened(model, rates, {"S": 999, "I": start}, range(9301))
    afresh = epi.simulate(model, rates, {"S": 999, "R": start}, range(9000, 9301))
    assert_agree(move(page)[0].loc[9000:], afresh)


def test_one_strain_returns_from_a_trough_while_another_is_common(opened):
    flows = [Infection(None, "A", "g*A"), Flow("A", None, "A"), Flow("B", None, "B/1000")]
    rates = {"g": Steps({0: 0, 1000: 2})}
    page = opened(Model(flows, ["A", "B"]), rates, {"A": 5, "B": 5}, [0, 1000, 2000])
    assert move(page)[0]["A"].tolist() == pytest.approx([5, 0, 5])


def test_every_function_and_awkward_name_reaches_the_script(opened):
    rate = "lambda*Math*(2 + sin(t)*cos(pi) + tanh(y))*sqrt(abs(p))*exp(-out)*log(3 + E)"
    flows = [Flow("Math", "y", rate), Flow("y", "var", "min(y, 2, this)*max(β, 1/3)^2")]
    rates = {"lambda": 0.1, "pi": 1, "p": -2, "out": 1, "E": 2, "this": 3, "β": 0.5}
    inputs = Model(flows), rates, {"Math": 10}, np.geomspace(1, 50, 40)
    assert_agree(move(opened(*inputs))[0], epi.simulate(*inputs))


@pytest.mark.parametrize("infected", [[], ["S"]])
def test_the_guard_names_the_flow_and_the_day(opened, infected):
    inputs = Model([Flow("S", "V", "doses")], infected, time_unit="day"), {"doses": 10}, {"S": 1000}
    page = opened(*inputs, range(16), {"doses": (-5, 200)})
    assert move(page, doses=100)[0].index[-1] <= 10
    assert "S -> V (doses) overdraws S at day 10:" in page.text_content(".epi-readout")
    move(page, doses=-1)
    assert "S -> V (doses) runs backwards at day 0" in page.text_content(".epi-readout")
    move(page, doses=50)
    assert page.locator(".epi-fault").count() == 0
    page = opened(*inputs, range(16), {"doses": (0, 200)}, allow_negative=True)
    assert move(page, doses=100)[0]["S"].iloc[-1] == pytest.approx(-500)


def test_the_seird_study_as_printed_agrees_without_the_guard(opened):
    inputs = seird.model, seird.parameters | {"gamma_h": 1.5}, seird.initial, range(101)
    python = epi.simulate(*inputs, allow_negative=True)
    assert python["R_h"].min() < 0
    assert_agree(move(opened(*inputs, allow_negative=True))[0], python)


@pytest.mark.parametrize(
    ("rate", "value", "message"),
    [
        ("X/k", 0, "no finite rate"),
        ("X^2/k", 0.01, "time 0.01"),
        ("X*(1 + sin(t/k))/9", 1e-6, "too fast"),
    ],
)
def test_a_run_that_cannot_be_finished_stops_and_says_so(opened, rate, value, message):
    page = opened(Model([Flow(None, "X", rate)]), {"k": 100}, {"X": 1}, range(11), {"k": (0, 100)})
    assert 10 not in move(page, k=value)[0].index
    assert message in page.text_content(".epi-fault")


def test_r0_follows_the_stable_state_when_the_mosquitoes_die_out(opened):
    study = kefamenanu
    page = opened(study.model, study.parameters, study.initial, range(30), {"q": (0, 6)})
    # The offspring number is 25 q.
    assert move(page, q=0.039)[1] == 0
    mosquitoes = 8 * (1 - 1 / (25 * 0.041))
    expected = math.sqrt(0.09 * mosquitoes / (401_000 * 0.1 * (0.5 + study.parameters["mu_H"])))
    assert move(page, q=0.041)[1] == pytest.approx(expected)


def test_r0_where_the_disease_free_state_has_no_formula(opened):
    flows = [Flow(None, "S", "b"), Flow("S", None, "S*exp(S/100)"), Infection("S", "I", "c*S*I")]
    model = Model([*flows, Flow("I", None, "min(2*I, 50)")], ["I"])
    page = opened(model, {"b": 1, "c": 0.01}, {"S": 10, "I": 1}, range(9), {"b": (0, 2000)})
    assert move(page, b=200 * math.e**2)[1] == pytest.approx(0.01 * 200 / 2)


def test_r0_is_left_out_when_refused_or_switched_off(opened):
    closed = Model(SIR, ["I"], disease_free={"S": "N"})
    rest = RATES, {"S": 999, "I": 1}, range(50), {"gamma": (0, 1)}
    page = opened(closed, *rest)
    assert move(page)[1] == pytest.approx(3)
    assert move(page, gamma=0)[1] is None
    assert "not defined" in page.text_content(".epi-readout")
    for page in (opened(Model(SIR, ["I"]), *rest), opened(closed, *rest, r0=False)):
        assert page.text_content(".epi-readout").startswith("Peak of I")


def test_squared_errors_and_costs_match_the_closed_form(opened):
    model = Model([Flow("I", "R", "gamma*I", name="cured")], define={"N": "I + R"})
    data = pd.DataFrame({"I": [40, np.nan, 20], "cured": [50, 20, 10]}, index=[1, 2, 3])
    options = {"data": data, "readout": {"Cost": "10*cured + N"}}
    page = opened(model, {"gamma": math.log(2)}, {"I": 80}, range(4), **options)
    # I is 40, 20, 10, and so is the number cured each day.
    assert "Squared errors 200 " in page.text_content(".epi-readout")
    assert "Cost 780 " in page.text_content(".epi-readout")
    assert page.locator(".epi-datum").count() == 5


@pytest.mark.parametrize("length", [12, 40])
def test_a_chain_that_starts_empty(opened, length):
    names = [f"E{i}" for i in range(length + 1)]
    flows = [Flow(a, b, f"k*{a}") for a, b in zip(names, names[1:], strict=False)]
    inputs = Model(flows, names[:-1]), {"k": 2}, {"E0": 100}, range(41)
    assert_agree(move(opened(*inputs))[0], epi.simulate(*inputs))


@pytest.mark.parametrize("count", [8, 20])
def test_a_ring_of_towns_seeded_in_one(opened, count):
    inputs = *ring_of_towns(count), range(0, 601, 5)
    assert_agree(move(opened(*inputs))[0], epi.simulate(*inputs))


def test_pulses_of_a_twenty_thousandth_of_the_run(opened):
    model = Model([Flow("S", "V", "S*(v + exp(-((t - u)/0.03)**2)/0.03)")])
    rates = {"u": 700.3, "v": lambda t: 10.0 * (91.37 <= t < 91.47)}
    page = opened(model, rates, {"S": 1}, [0, 2000], {"u": (1, 1999)})
    for when in (700.3, 1234.5):
        left = move(page, u=when)[0]["S"].iloc[-1]
        assert left == pytest.approx(math.exp(-1 - math.sqrt(math.pi)), rel=1e-4)


def test_initial_formulas_follow_the_sliders(opened):
    model, sliders = Model(SIR, ["I"]), {"N": (500, 10_000), "I": (0, 600)}
    page = opened(model, RATES, {"S": "N - I", "I": 1}, range(101), sliders)
    assert move(page, N=10_000, I=5)[0].iloc[0].tolist() == pytest.approx([9995, 5, 0, 0])
    assert "disagrees" not in page.text_content(".epi-readout")
    page.evaluate(SET, {"N": 500, "I": 600})
    assert "S makes it negative" in page.text_content(".epi-readout")


def test_a_slider_that_leaves_the_population_behind_says_so(opened):
    with pytest.warns(UserWarning, match="end of a slider.*N - I"):
        page = opened(Model(SIR, ["I"]), RATES, {"S": 999, "I": 1}, [0, 9], {"N": (500, 10_000)})
    assert "disagrees" not in page.text_content(".epi-readout")
    move(page, N=10_000)
    assert "starts at 1,000, but N is 10,000" in page.text_content(".epi-readout")


def test_abs_around_a_definition_and_an_indonesian_unit(opened):
    model = Model([Flow("S", "V", "abs(x)*S")], define={"x": "-exp(-a*S)"}, time_unit="hari")
    inputs = model, {"a": 0.1}, {"S": 10}, range(5)
    page = opened(*inputs)
    assert_agree(move(page)[0], epi.simulate(*inputs))
    assert "Time (hari)" in page.text_content(".epi-chart")
