"""Kinds of model that are not in the book, each with values at which it is endemic."""

from epilib import Flow, Infection, Model


def deaths(names, rate="mu"):
    return [Flow(x, None, f"{rate}*{x}") for x in names.split()]


def tuberculosis():
    """Reinfection of the latent, as in Feng, Castillo-Chavez and Capurro (2000)."""
    flows = [
        Flow(None, "S", "Pi"),
        Infection("S", "E", "f*S"),
        Infection("T", "E", "sigma*f*T"),
        Flow("E", "I", "(k + p*f)*E", name="cases"),
        Flow("I", "T", "r*I"),
        Flow("I", None, "d*I"),
        *deaths("S E I T"),
    ]
    model = Model(flows, ["E", "I"], define={"N": "S + E + I + T", "f": "beta*I/N"})
    return model, dict(Pi=417, mu=0.016, d=0.1, p=0.4, sigma=0.9, k=0.005, r=2, beta=8.5)


def squared_incidence(power=2):
    flows = [
        Flow(None, "S", "mu"),
        Infection("S", "E", f"beta*S*I**{power}"),
        Flow("E", "I", "sigma*E"),
        Flow("I", "R", "gamma*I"),
        Flow("R", "S", "omega*R"),
        *deaths("S E I R"),
    ]
    return Model(flows, ["E", "I"]), dict(mu=0.01, beta=150, sigma=2, gamma=1, omega=0.05)


def two_serotypes():
    flows = [Flow(None, "S", "mu*N"), *deaths("S R")]
    for a, b in "12", "21":
        flows += [
            Infection("S", f"I{a}", f"beta*S*(I{a} + phi*Y{a})/N"),
            Flow(f"I{a}", f"C{a}", f"gamma*I{a}"),
            Flow(f"C{a}", f"P{a}", f"alpha*C{a}"),
            Infection(f"P{a}", f"Y{b}", f"beta*P{a}*(I{b} + phi*Y{b})/N"),
            Flow(f"Y{a}", "R", f"gamma*Y{a}"),
            *deaths(f"I{a} C{a} P{a} Y{a}"),
        ]
    values = dict(N=100, mu=1 / 65, gamma=52, beta=104, alpha=2, phi=0.6)
    return Model(flows, ["I1", "I2", "Y1", "Y2"]), values


def cholera():
    flows = [
        Flow(None, "S", "mu*N"),
        Infection("S", "I", "a*S*B/(K + B)", name="cases"),
        Flow("I", "R", "gamma*I"),
        Flow(None, "B", "e*I"),
        Flow("B", None, "d*B"),
        *deaths("S I R"),
    ]
    return Model(flows, ["I", "B"]), dict(mu=1e-4, N=1e4, a=1, K=1e6, gamma=0.2, e=20, d=0.33)


def leaky_vaccine():
    flows = [
        Flow(None, "S", "Pi"),
        Flow("S", "V", "nu*S"),
        Flow("V", "S", "omega*V"),
        Infection("S", "E", "f*S"),
        Infection("V", "E", "(1 - e)*f*V"),
        Flow("E", "A", "p*sigma*E"),
        Flow("E", "I", "(1 - p)*sigma*E", name="cases"),
        Flow("I", "Q", "q*I"),
        *[Flow(x, "R", f"g_{x}*{x}") for x in "AIQ"],
        *deaths("I Q", "d"),
        *deaths("S V E A I Q R"),
    ]
    define = {"N": "S + V + E + A + I + Q + R", "f": "beta*(I + eta*A)/N"}
    values = dict(Pi=400, mu=4e-5, nu=2e-3, omega=5e-3, e=0.7, p=0.4, sigma=0.2, q=0.1)
    values |= dict(g_A=0.14, g_I=0.1, g_Q=0.07, d=2e-3, beta=0.6, eta=0.5)
    return Model(flows, list("EAIQ"), define=define), values


def closed_sirs():
    flows = [Infection("S", "I", "beta*S*I/N"), Flow("I", "R", "gamma*I"), Flow("R", "S", "w*R")]
    return Model(flows, ["I"], disease_free={"S": "N"}), dict(beta=0.3, gamma=0.1, w=0.01, N=1e3)


def groups(count):
    """SIR groups that mix freely, and through which people age."""
    ages, flows = range(1, count + 1), [Flow(None, "S_1", "Pi")]
    for a in ages:
        force = " + ".join(f"c_{a}_{b}*I_{b}" for b in ages)
        flows += [
            Infection(f"S_{a}", f"I_{a}", f"S_{a}*({force})"),
            Flow(f"I_{a}", f"R_{a}", f"gamma*I_{a}"),
            *deaths(f"S_{a} I_{a} R_{a}"),
            *[Flow(f"{x}_{a}", f"{x}_{a + 1}", f"g*{x}_{a}") for x in "SIR" if a < count],
        ]
    values = {f"c_{a}_{b}": 4e-6 / (1 + abs(a - b)) for a in ages for b in ages}
    values |= dict(Pi=40, mu=4e-5, g=count * 4e-5, gamma=0.14)
    return Model(flows, [f"I_{a}" for a in ages]), values


def ring_of_towns(count):
    """With its parameters, and an initial state in which one town is seeded."""
    towns, flows = range(count), []
    for k in towns:
        flows += [
            Infection(f"S_{k}", f"E_{k}", f"S_{k}*(b*I_{k} + c*I_{(k + 1) % count})/N"),
            Flow(f"E_{k}", f"I_{k}", f"s*E_{k}"),
            Flow(f"I_{k}", f"R_{k}", f"g*I_{k}"),
        ]
    model = Model(flows, [f"{x}_{k}" for x in "EI" for k in towns])
    rates = {"N": 1e5, "b": 0.3, "c": 0.02, "s": 0.3, "g": 0.15}
    return model, rates, {f"S_{k}": 1e5 for k in towns} | {"I_0": 5}
