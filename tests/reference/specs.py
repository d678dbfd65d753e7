"""A small reader of the shipped specs, and what must be known of each model beyond its equations."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from mpmath import mp

ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Facts:
    infected: str
    """The last one grows along the endemic branch, and serves as its coordinate."""
    transmission: str
    """The parameters without which there are no new infections. They split the Jacobian into F and V."""
    scenarios: str = ""
    is_closed: bool = False
    """Whether the sum of all classes keeps its initial value."""


FACTS = {
    "vsiqr": Facts("q i", "alpha", "low_uptake"),
    "two_dose": Facts("e q1 q2 m i", "beta tau1 tau2", "endemic"),
    "masks": Facts("e i", "beta", "endemic"),
    "hospital": Facts("e h1 h2 i", "beta", "treated"),
    "waning_delay": Facts("p f", "alpha", "free endemic oscillating"),
    "sir": Facts("I", "beta", is_closed=True),
    "seirs": Facts("E I", "beta", is_closed=True),
    "leaky_vaccine": Facts("I", "beta", "above below weak_vaccine"),
    "host_vector": Facts("Iv Ih", "a"),
    "tb_reinfection": Facts("E I", "beta", "little_reinfection"),
    "two_strain": Facts("I1 I2", "beta1 beta2", "first_wins"),
    "saturated_treatment": Facts("I", "lambda"),
    "water_borne": Facts("W I", "beta_I beta_W"),
    "two_group": Facts("I1 I2", "b11 b12 b21 b22"),
    "staged_immunity": Facts("I", "beta", "short_immunity"),
    "logistic_host": Facts("I", "beta"),
    "latent_delay": Facts("I", "beta"),
}


def compiled(formula):
    """A formula as Python code over a mapping `v`. The class `x(t - tau)` is `v["x late"]`."""

    def look_up(match):
        if match["late"]:
            return f"v['{match['name']} late']"
        if match["name"] in ("exp", "sqrt", "max"):
            return match["name"]
        return f"v['{match['name']}']"

    code = re.sub(r"(?P<name>[A-Za-z]\w*)(?P<late>\(t - tau\))?", look_up, formula.replace("^", "**"))
    return eval(f"lambda v: {code}", {"exp": mp.exp, "sqrt": mp.sqrt, "max": max})


class Spec:
    """One scenario of a shipped model. A state is a list in the order of `classes`."""

    def __init__(self, name, scenario):
        document = tomllib.loads((ROOT / f"specs/{name}.toml").read_text("utf-8"), parse_float=str)
        facts = FACTS[name]
        equations = dict(line.split("' = ") for line in document["equations"].strip().splitlines())
        self.classes = list(equations)
        self.infected = [self.classes.index(x) for x in facts.infected.split()]
        self.healthy = [n for n in range(len(self.classes)) if n not in self.infected]
        self.transmission = facts.transmission.split()
        self.has_delay = "(t - tau)" in document["equations"]
        self.bifurcation_parameter = document.get("bifurcation_parameter")
        self.total = sum(map(mp.mpf, document["initial"].values())) if facts.is_closed else None

        changes = {} if scenario == "default" else document["scenarios"][scenario]
        self.values = {p: mp.mpf(changes.get(p, entry["value"])) for p, entry in document["parameters"].items()}
        self._definitions = {x: compiled(formula) for x, formula in document.get("definitions", {}).items()}
        self._rights = [compiled(right) for right in equations.values()]

    def rates(self, state, values, earlier=None):
        """The right sides. `earlier` is the state at t - tau, if that differs."""
        known = values | dict(zip(self.classes, state, strict=True))
        for x, value in zip(self.classes, earlier or state, strict=True):
            known[f"{x} late"] = value
        for name, definition in self._definitions.items():
            known[name] = definition(known)
        return [right(known) for right in self._rights]

    def residuals(self, state, values):
        """Zero at an equilibrium. In a closed population the total replaces the first equation, which is redundant."""
        rates = self.rates(state, values)
        if self.total is not None:
            rates[0] = sum(state) - self.total
        return rates
