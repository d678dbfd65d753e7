"""Seeded models with odd but plausible rates and values, for fuzzing the whole analysis."""

import random
import re

INCIDENCES = (
    "beta*S^{fit}*{I}", "beta*S*{I}^{fit}", "beta*S^q*{I}", "beta*S^q*{I}^p", "beta*S*{I}/(1 + a*{I}^{hill})",
    "beta*S*{I}^{hill}/(K^{hill} + {I}^{hill})", "beta*S*{I}/(1 + a*{I}^q)", "beta*S*{I}*exp(-a*{I})",
    "beta*S*(1 - exp(-a*{I}))", "beta*S*log(1 + a*{I})", "beta*S*{I}/N^{fit}", "beta*(S/N)^q*{I}",
    "beta*(S/N)^{fit}*{I}", "beta*S*{I}/(1 + a*N + sqrt(1 + 2*a*N))", "beta*S*{I}/(1 + a*S + b*{I})",
    "beta*S*{I}/((1 + a*S)*(1 + b*{I}))", "beta*S*{I}*(1 + a*{I})^{hill}", "beta*S*{I}*(1 - {I}/K)^{hill}",
    "beta*S*{I}/N", "beta*S*{I}", "(beta - b*{I}/(a + {I}))*S*{I}/N", "beta*sqrt(S)*{I}", "beta*S*sqrt({I})",
    "beta*S*{I}*(1 + a*cos(b*t))", "beta*exp(-mu*tau)*S(t - tau)*{I}(t - tau)",
    "beta*S*{I}(t - tau)/(1 + a*{I}(t - tau)^{hill})", "beta*({long}*S)^{fit}*{I}",
    "beta*S*{I}/(1 + exp(a*({I} - K)))", "beta*S*(1 - (1 - e)^{I})", "beta*2^(-a*{I})*S*{I}",
    "beta*S*{I}*(1 - e)^{hill}", "beta*S*{I}/(S + {I})^{fit}", "beta*S*{I}/log(2 + N)", "beta*K^q*S*{I}",
)  # fmt: skip
BIRTHS = (
    "Lambda", "Lambda", "Lambda", "mu*N", "r*S*(1 - N/K)", "r*N*exp(-a*N)", "r*S*(1 - (S/K)^{fit})",
    "r*N/(1 + (N/K)^{hill})", "r*S*log(K/S)", "r*S*(S/a - 1)*(1 - S/K)", "Lambda*K^{fit}", "r*S*(1 - (S/K)^q)",
    "Lambda + r*S^2/(K^2 + S^2)",
)  # fmt: skip
RECOVERIES = (
    "gamma*I", "gamma*I", "gamma*I", "gamma*I^{fit}", "gamma*I + c*I/(1 + b*I)",
    "gamma*I + c*I^{hill}/(1 + b*I^{hill})", "(gamma + c*b/(b + I))*I", "gamma^{fit}*I", "gamma*I + c*I*exp(-b*I)",
    "(gamma + c)^{hill}*I", "-log(1 - e)*I", "gamma*I + c*I^2", "I/(1/gamma + 1/c)",
)  # fmt: skip
USUAL = {
    "Lambda": 10, "beta": 0.4, "gamma": 0.1, "mu": 0.01, "sigma": 0.2, "omega": 0.02, "d": 0.05, "a": 0.05, "b": 0.1,
    "c": 0.3, "r": 0.5, "K": 1000, "tau": 3, "q": 0.9, "p": 1.1,
}  # fmt: skip


def odd_model(seed):
    """The text of a spec."""
    draw = random.Random(seed)

    def filled(options):
        fit = round(draw.uniform(0.3, 2.2), draw.choice((1, 2, 3, 4, 6)))
        hill = draw.choice((2, 3, 4, 7, 12, 25, 60, 100))
        infectious = draw.choice(("I", "I", "I", "(I + eta*R)"))
        rate = draw.choice(options)
        return rate.format(
            fit=fit, hill=hill, long=round(draw.uniform(1, 99), 5), I="I" if "t - tau" in rate else infectious
        )

    incidence, births, recovery = filled(INCIDENCES), filled(BIRTHS), filled(RECOVERIES)
    stages = [f"E{n}" for n in range(1, draw.choice((0, 0, 1, 1, 2, 5)) + 1)]
    waning, deaths = draw.choice(("0", "omega*R")), draw.choice(("0", "d*I"))
    rows, inflow = [f"S' = {births} - {incidence} - mu*S + {waning}"], incidence
    for stage in stages:
        rows.append(f"{stage}' = {inflow} - (sigma + mu)*{stage}")
        inflow = f"sigma*{stage}"
    rows += [f"I' = {inflow} - ({recovery}) - mu*I - {deaths}", f"R' = {recovery} - mu*R - {waning}"]
    rows.append("N = " + " + ".join(["S", *stages, "I", "R"]))

    spread, digits = draw.choice((0.3, 0.3, 1, 4, 12)), draw.choice((2, 4, 8, 16))
    values = {p: usual * 10 ** draw.gauss(0, 0.1 if p in "qp" else spread) for p, usual in USUAL.items()}
    values |= {"e": draw.random(), "eta": draw.random() / 10}
    if draw.random() < 0.15:
        values[draw.choice(sorted(values))] = 0
    used = set(re.findall(r"\w+", " ".join(rows)))
    table = [f"{p} = {value:.{digits}g}" for p, value in values.items() if p in used]
    return "\n".join(['equations = """', *rows, '"""', *(["[parameters]", *table] if draw.random() < 0.9 else []), ""])
