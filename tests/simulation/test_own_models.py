"""Models and inputs that are not the book's: each gives the right run, or says why not."""

import math
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from kinds import ring_of_towns
from scipy import stats

import epilib as epi
from epilib import Flow, Infection, Model, Steps

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
FLOWS = [Infection("S", "I", "beta*S*I/N"), Flow("I", "R", "gamma*I")]
SIR = Model(FLOWS, ["I"], disease_free={"S": "N"})
RATES = {"beta": 0.3, "gamma": 0.1, "N": 1000}
DECAY = Model([Flow("S", "V", "u*S")])


def left(u, times, model=DECAY):
    return epi.simulate(model, {"u": u}, {"S": 1}, times)["S"].iloc[-1]


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.floats(0, 0.9999), st.sampled_from([0, 1e-3]), st.sampled_from([1, 1825, 1e5]))
def test_any_pulse_as_wide_as_a_twenty_thousandth_is_found(where, trend, end):
    width = end / 20_000

    def u(t):
        return trend * t / end**2 + (where * end <= t < where * end + width) / width

    assert left(u, [0, end]) == pytest.approx(math.exp(-1 - trend / 2), rel=1e-5)


def test_yearly_campaigns_are_found_in_every_run_of_many():
    campaign = {"u": lambda t: 0.2 * (100 <= t % 365 < 101)}
    runs = epi.simulate_many(DECAY, campaign, {"S": np.arange(1, 61)}, range(0, 1821, 7))
    assert runs["S"][:, -1] == pytest.approx(np.arange(1, 61) / math.e, rel=1e-5)


def test_a_narrow_pulse_written_with_t_is_found_wherever_it_is():
    model = Model([Flow("S", "V", "S*exp(-((t - u)/0.03)**2)/0.03")])
    expected = math.exp(-math.sqrt(math.pi))
    assert left(700.3, [0, 1825], model) == pytest.approx(expected, rel=1e-6)
    runs = epi.simulate_many(model, {"u": [3.3, 911.1, 1500]}, {"S": 1}, [0, 1825])
    assert runs["S"][:, -1] == pytest.approx(expected, rel=1e-6)


def test_an_error_in_a_function_names_the_parameter_and_the_time():
    with pytest.raises(ValueError, match="'u' fails at time 50.*IndexError"):
        left(lambda t: ([0.01] * 50)[int(t)], range(101))


def test_arithmetic_keeps_steps_as_steps():
    steps = Steps({0: 2, 30: 4})
    assert 0.5 * steps == np.float64(0.5) * steps == steps / 2 == Steps({0: 1, 30: 2})
    assert 1 - steps == -steps + 1 == Steps({0: -1, 30: -3})
    assert steps * Steps({10: 1, 40: 3}) == Steps({10: 2, 30: 4, 40: 12})
    with pytest.raises(ValueError, match="Steps"):
        1 / Steps({0: 0})


@pytest.mark.parametrize(("length", "infected"), [(8, True), (60, True), (30, False)])
def test_a_chain_that_starts_empty_fills_as_a_poisson_distribution(length, infected):
    names = [f"E{i}" for i in range(length + 1)]
    flows = [Flow(a, b, f"k*{a}") for a, b in zip(names, names[1:], strict=False)]
    run = epi.simulate(Model(flows, names[:-1] * infected), {"k": 2}, {"E0": 1}, range(41))
    exact = stats.poisson.pmf(np.arange(length), 2 * np.arange(1, 41)[:, None])
    np.testing.assert_allclose(run.to_numpy()[1:, :-1], exact, rtol=1e-5)


def test_a_ring_of_towns_seeded_in_one(by_scipy):
    model, rates, start = ring_of_towns(12)
    run = epi.simulate(model, rates, start, range(0, 301, 20))
    np.testing.assert_allclose(
        run.T, by_scipy(model, rates, start, run.index), rtol=1e-4, atol=1e-3
    )


def test_initial_formulas_use_each_other_and_the_parameters():
    model = Model([Infection("S", "E", "b*S*I/N"), Flow("E", "I", "E"), Flow("I", "R", "I")])
    rates, start = {"b": 2, "N": 1000}, {"S": "N - E - I - R", "E": "2*I", "I": 10}
    assert epi.simulate(model, rates, start, [0, 1]).iloc[0].tolist() == [970, 20, 10, 0]
    assert epi.simulate_stochastic(model, rates, start, [0, 1])["S"][0, 0] == 970
    many = epi.simulate_many(model, rates | {"N": [100, 200]}, start | {"I": [1, 2]}, [0, 1])
    assert many["S"][:, 0].tolist() == [97, 194]
    assert "look" not in repr(epi.check(model, rates, start))
    own = epi.simulate(model, rates | {"I0": 5}, start | {"I": "I0"}, [0, 1])
    assert own["S"].iloc[0] == 985


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ({"S": "N - I", "I": "N - S"}, "circle.*S needs I"),
        ({"S": "M - I"}, "'M' in initial 'S'"),
        ({"S": "N - I", "I": 2000}, "'S' is -1000"),
    ],
)
def test_a_faulty_initial_formula_is_named(start, message):
    with pytest.raises(ValueError, match=message):
        epi.simulate(SIR, RATES, start, [0, 1])


@pytest.mark.parametrize("model", [SIR, Model(FLOWS, ["I"])])
@pytest.mark.parametrize("run", [epi.simulate, epi.simulate_many, epi.simulate_stochastic])
def test_a_population_that_is_not_n_is_warned_of_at_the_call(model, run):
    inputs = model, RATES | {"N": 250_000}, {"S": 99, "I": 1}, [0, 1]
    with pytest.warns(UserWarning, match="starts at 100, but N is 250,000") as caught:
        run(*inputs)
    assert [warning.filename for warning in caught] == [__file__]
    run(*inputs, check_population=False)


def test_the_advice_on_a_population_gives_the_final_size():
    run = epi.simulate(SIR, RATES | {"N": 250_000}, {"S": "N - I", "I": 1}, [0, 999])
    attack = run["R"].iloc[-1] / 250_000
    assert attack == pytest.approx(1 - math.exp(-3 * attack), abs=1e-4) and attack > 0.9


@pytest.mark.parametrize(
    ("flows", "start"),
    [
        (FLOWS, {"S": 1000, "I": 10}),
        ([FLOWS[0], Flow("I", None, "gamma*I")], {"S": 400, "I": 1}),
        ([Infection("S", "I", "beta*S*I/(N + I)"), FLOWS[1]], {"S": 10, "I": 1}),
        (
            [*FLOWS, Infection("S2", "I2", "beta*S2*(I + I2)/N"), Flow("I2", "R2", "gamma*I2")],
            {"S": 300, "I": 1, "S2": 699},
        ),
    ],
)
def test_a_population_that_may_be_meant_gives_no_warning(flows, start):
    model = Model(flows, [flow.target for flow in flows if isinstance(flow, Infection)])
    assert epi.simulate(model, RATES, start, [0, 1])["S"].iloc[0] == start["S"]


def test_a_vast_run_ends_at_the_equilibrium():
    births = [Flow(None, "S", "mu*N"), *[Flow(x, None, f"mu*{x}") for x in "SIR"]]
    model = Model([*FLOWS, *births], ["I"])
    run = epi.simulate(model, RATES | {"mu": 1e-3}, {"S": 999, "I": 1}, [0, 1e15])
    assert run["S"].iloc[-1] == pytest.approx(1000 * 0.101 / 0.3)


def test_a_short_max_step_works_and_a_tiny_one_is_named():
    short = epi.simulate(DECAY, {"u": 0.01}, {"S": 1}, [0, 100], max_step=5e-3)
    assert short["S"].iloc[-1] == pytest.approx(1 / math.e)
    with pytest.raises(ValueError, match="max_step=1e-09"):
        epi.simulate(DECAY, {"u": 0.01}, {"S": 1}, [0, 100], max_step=1e-9)


def test_cycles_without_end_are_not_called_growth(monkeypatch):
    monkeypatch.setattr("epilib.simulation._run._MOST_LEGS", 6)
    cycles = Model([Flow(None, "X", "X"), Flow("X", "Y", "X*Y"), Flow("Y", None, "Y")])
    with pytest.raises(ValueError, match="too long for its rates"):
        epi.simulate(cycles, {}, {"X": 2, "Y": 1}, [0, 1e15])


@pytest.mark.parametrize(
    "call",
    [
        lambda start: epi.simulate(SIR, RATES, start, range(10**8)),
        lambda start: epi.simulate(SIR, RATES, start, range(10**30)),
        lambda start: epi.explore(SIR, RATES, start, range(10**8)),
        lambda start: epi.simulate_many(SIR, RATES | {"beta": range(10**6)}, start, range(161)),
        lambda start: epi.simulate_stochastic(SIR, RATES, start, range(161), runs=10**6),
    ],
)
def test_a_result_past_the_limit_is_refused(call):
    with pytest.raises(ValueError, match="limit is 50,000,000 numbers"):
        call({"S": 999, "I": 1})


@pytest.mark.slow
def test_a_failed_solve_prints_nothing():
    program = """
from epilib import Flow, Model, simulate
for rate in "X**2", "sqrt(10 - t)", "exp(X)", "1/(5 - X)":
    try:
        simulate(Model([Flow(None, "X", rate)]), {}, {"X": 1}, [0, 1000])
    except ValueError:
        print("refused")
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("refused\n" * 4, "")


def test_a_large_power_is_ordinary():
    for rate in ("S*(1 - p)**730", "S*(1 - 1/1000)**730"):
        model = Model([Flow("S", "V", rate)])
        run = epi.simulate(model, dict.fromkeys(model.parameters, 1e-3), {"S": 1}, [0, 1])
        assert run["S"].iloc[-1] == pytest.approx(math.exp(-(0.999**730)))


def test_pasted_symbols_are_read():
    flows = [Infection("S", "I", "β·S×I∕N"), Flow("I", "R", "(γ − \u00b5)·I + 2·\u03bc·I")]
    model = Model(flows, ["I"], disease_free={"S": "N"})
    assert len(model.parameters) == 4
    for mu in "\u00b5\u03bc":
        assert epi.r0(model, {"β": 0.3, "γ": 0.1, mu: 0.05, "N": 9}) == pytest.approx(2)
    assert Flow("S", None, "S²·10⁻³").rate == sp.Symbol("S") ** 2 / 1000


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("Heaviside(t - 10)*S", "Steps"),
        ("(t > 10)*S", "Steps"),
        ("S if t < 10 else 0", "Steps"),
        ("(t % 365)*S", "Steps"),
        (sp.Piecewise((1, sp.Symbol("t") > 1), (0, True)), "Steps"),
        ("b*I(t - tau)", "delays.*not supported.*chain of stages"),
        ("beta(t)*S", "beta without"),
        ("S′", "'′' has no meaning"),
        ("exp(9**9*log(9))*S", "exponent"),
        ("exp(exp(exp(9)))", "too large"),
        ("(2*S)**99999", "too large"),
        ("tanh(" * 10 + "S" + ")" * 10, "nested"),
        ("S + " * 100_000, "Cannot read"),
    ],
    ids=lambda x: str(x)[:20],
)
def test_a_rate_that_cannot_be_used_gets_short_advice(rate, message):
    with pytest.raises(ValueError, match=message) as caught:
        Flow("S", "V", rate)
    assert len(str(caught.value)) < 600


@pytest.mark.slow
def test_definitions_cannot_get_round_the_limits():
    nested = {f"a{k + 1}": f"tanh(a{k})" for k in range(12)}
    doubling = {f"a{k + 1}": f"sin(a{k}) + cos(a{k})" for k in range(40)}
    for define in (nested, doubling):
        with pytest.raises(ValueError, match="Cannot write out"):
            Model([Flow("S", "V", "a12*S")], define=define)


@pytest.mark.parametrize(
    ("unit", "label"),
    [("hari", "hari"), ("minggu", "minggu"), ("days", "days"), ("Day", "days"), ("siklus",) * 2],
)
def test_the_axis_names_the_unit_as_its_language_does(unit, label):
    model = Model(DECAY.flows, time_unit=unit)
    figure = epi.plot(model, epi.simulate(model, {"u": 1}, {"S": 1}, range(3)))
    assert figure.axes[-1].get_xlabel() == f"time ({label})"
