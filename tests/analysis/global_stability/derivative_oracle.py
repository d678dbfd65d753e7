"""A Lyapunov function of the JSON, put to the test in floating point."""

import numpy as np
from pytest import approx

from tests.oracle import evaluate


def assert_descends(rights, data, values, endemic=None):
    """At random states of its region, V > 0, and V' along the model's field is the stated one and not positive.

    Gives the number of states that it tried.
    """
    found = data["endemic" if endemic else "dfe"]["lyapunov"]
    if not found or not found["function"]:
        return 0
    known = values | {found["state"][x]: level for x, level in (endemic or {}).items() if x in found["state"]}
    for name, formula in data["abbreviations"].items():
        known[name] = evaluate(formula, known)
    if any(evaluate(condition, known) <= 0 for condition in found["conditions"]):
        return 0
    generator, tried = np.random.default_rng(0), 0
    centre = {x: evaluate(formula, known) for x, formula in found["state"].items()}
    for spread in [0.1, 1, 3] * 6:
        state = {x: (centre.get(x) or 0.1 * max(centre.values())) * np.exp(generator.normal(0, spread)) for x in rights}
        for whole, value in found["totals"].items():
            scale = evaluate(value, known) / evaluate(whole, state)
            state |= {x: state[x] * scale for x in whole.split(" + ")}
        for x, bound in found["bounds"].items():
            if found["totals"] and state[x] > evaluate(bound, known):
                break
            state[x] = min(state[x], evaluate(bound, known) * generator.uniform(0.5, 1))
        else:
            if any(evaluate(whole, state) != approx(evaluate(f, known)) for whole, f in found["totals"].items()):
                continue
            point = known | state
            steps = {x: state[x] + 1e-30j * evaluate(right, point) for x, right in rights.items()}
            slope = complex(evaluate(found["function"], point | steps)).imag * 1e30
            terms = [[evaluate(term[key], point) for key in ("coefficient", "factor")] for term in found["terms"]]
            assert evaluate(found["function"], point) > 0 and np.min(terms) >= -1e-12
            assert slope == approx(-sum(a * b for a, b in terms), rel=1e-5)
            assert slope == approx(evaluate(found["derivative"], point), rel=1e-5) and slope <= 0
            tried += 1
    return tried
