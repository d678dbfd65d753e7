"""Control problems for the tests, and their costs by an integration that shares no code with the product."""

import random
from pathlib import Path

import numpy as np
import sympy
from scipy.integrate import solve_ivp

DATA = Path(__file__).parent / "data" / "control"
TWO_CONTROLS = (DATA / "two_controls.toml").read_text()


def changed(*pairs, spec=TWO_CONTROLS):
    for old, new in pairs:
        assert old in spec
        spec = spec.replace(old, new)
    return spec


def random_problem(seed):
    """An SEIR model with a random incidence, random places for its controls, and a random kind of cost."""
    draw = random.Random(seed)
    incidence = draw.choice(["S*I/N", "S*I/100", "S*I/(100 + I)", "S*(I + E/2)/N", "S*I/N*(1 + cos(t/3)/2)"])
    treatment = draw.choice(["u2*I", "u2*I/(1 + I/20)", "u2*(1 - u1)*I"])
    effort = draw.choice(["B*u2^2", "B*u2^2 + u2*I", "B*u2^2*(1 + I/N)", "B*u2^4", "B*u2/4", "B*u2^2*exp(-t/20)"])
    values = {name: round(draw.uniform(0.1, 0.3), 2) for name in ("sigma", "gamma", "omega")}
    values |= {"beta": round(draw.uniform(0.5, 1.2), 2), "p": 0.7, "B": draw.choice([5, 30, 100])}
    return f'''
equations = """
S' = 1 - new - S/100 + omega*R
E' = p*new - (sigma + 1/100)*E
I' = (1 - p)*new + sigma*E - {treatment} - (gamma + 1/50)*I
R' = gamma*I + {treatment} - (omega + 1/100)*R
"""
definitions = {{ N = "S + E + I + R", new = "(1 - u1)*beta*{incidence}" }}
parameters = {{ u1 = 0, u2 = 0, {", ".join(f"{name} = {value}" for name, value in values.items())} }}
initial = {{ S = 90, E = 4, I = {draw.randint(1, 8)}, R = 0 }}
[control]
bounds = {{ u1 = [0, 0.8], u2 = [{draw.choice([0, 0.05])}, 0.6] }}
minimise = "I + {draw.choice([10, 40])}*u1^2 + {effort}"
final = "{draw.choice(["0", "3*I", "E*I/N"])}"
until = {draw.randint(10, 25)}
'''


class Oracle:
    """Integrates the model's equations with SciPy, for controls that are a function of time."""

    def __init__(self, model):
        self.model, self.problem = model, model.control
        self.until = float(self.problem.until)
        self.rate = self.function([*model.equations.values(), self.problem.running])
        self.final = self.function([self.problem.final])

    def function(self, formulas, further=()):
        model, controls = self.model, self.problem.controls
        values = {p: value for p, value in model.values.items() if p not in controls}
        numbers = [model.resolve(formula).xreplace(values) for formula in formulas]
        return sympy.lambdify([sympy.Symbol("t"), model.classes, controls, *further], numbers, "math")

    def course(self, controls, tolerance=1e-9):
        start = [*(float(self.model.initial[x]) for x in self.model.classes), 0]

        def rate(t, state):
            return self.rate(t, state[:-1], controls(t))

        span = (0, self.until)
        return solve_ivp(rate, span, start, "LSODA", rtol=tolerance, atol=tolerance, dense_output=True).sol

    def cost(self, controls, tolerance=1e-9):
        *state, running = self.course(controls, tolerance)(self.until)
        return running + self.final(self.until, state, controls(self.until))[0]


def through(times, columns):
    """The controls that are linear between the times."""
    return lambda t: [np.interp(t, times, column) for column in columns]
