"""R0 beside PyGOM and pyR0compute, and the endemic states beside sympy.solve.

Each measurement is a fresh process, timed after its imports and one warm-up model, and counts only if its answer is
the reference one. symepi starts from the spec file. The peers get the equations ready made and without delays, and are
told the infected classes; PyGOM also gets the flows. For the endemic states, both sides give formulas.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sympy

ROOT = Path(__file__).parents[2]
EXPECTED = json.loads((ROOT / "tests/data/expected.json").read_text())
REPEATS = int(os.environ.get("REPEATS", 7))
TIME_LIMIT = 60

WARM_UP = 'flows = ["-> X: n", "X -> Y: c*X*Z", "Y -> Z: v*Y", "X ->: u*X", "Y ->: u*Y", "Z ->: (x + u)*Z"]\n'
WARM_UP += "parameters = { n = 1, c = 9, u = 1, v = 2, x = 1 }"


def symepi_r0(problem):
    import symepi

    return [symepi.analyze(symepi.load(problem["path"])).r0.formula]


def pygom_r0(problem):
    from pygom import SimulateOde, Transition
    from pygom.model.epi_analysis import R0

    moves = [Transition(a, rate, "T", b) for a, b, rate in problem["flows"] if a and b]
    ends = [Transition(a or b, rate, "D" if a else "B") for a, b, rate in problem["flows"] if not (a and b)]
    model = SimulateOde(list(problem["equations"]), list(problem["values"]), transition=moves, birth_death=ends)
    found = R0(model, problem["infected"])
    return found if isinstance(found, list) else [found]


def pyr0compute_r0(problem):
    from pyr0compute import R0Model

    text = "".join(f"{x}' = {right}\n" for x, right in problem["equations"].items())
    return [R0Model(text, infected=problem["infected"]).R0]


def symepi_endemic(problem):
    import symepi

    results = symepi.analyze(symepi.load(problem["path"]))
    branches = results.endemic.branches
    return (state for branch in branches for state in states_of(branch, results, problem))


def states_of(branch, results, problem):
    """For the check, which is not timed: the branch's formulas at each root of its polynomial."""
    coefficients = [at_values(results.expand(c), problem) for c in branch.polynomial.coefficients]
    for root in sympy.Poly(coefficients, unknown := sympy.Symbol(branch.polynomial.variable)).nroots():
        yield {sympy.Symbol(x): results.expand(f).subs(unknown, root) for x, f in branch.in_terms_of_root.items()}


def solve_endemic(problem):
    rights = [sympy.sympify(right) for right in problem["equations"].values()]
    return sympy.solve(rights, sympy.symbols(list(problem["equations"])), dict=True)


def at_values(formula, problem, point=()):
    values = {name.rstrip("_"): value for name, value in problem["values"].items()} | dict(point)
    return complex(formula.subs({x: values[x.name.rstrip("_")] for x in formula.free_symbols}))


def is_r0(found, problem):
    return abs(max(abs(at_values(formula, problem)) for formula in found) / problem["r0"] - 1) < 1e-8


def are_endemic(found, problem):
    """A family of states counts if it holds the reference one."""

    def is_near(state, point):
        values = point | {x.name.rstrip("_"): at_values(formula, problem, point) for x, formula in state.items()}
        return all(abs(values[x] - value) <= 1e-6 * abs(value) + 1e-12 for x, value in point.items())

    states = list(found)
    return bool(problem["endemic"]) and all(any(is_near(s, p["values"]) for s in states) for p in problem["endemic"])


CONTESTS = {
    "PyGOM": (symepi_r0, pygom_r0, is_r0),
    "pyR0compute": (symepi_r0, pyr0compute_r0, is_r0),
    "sympy.solve": (symepi_endemic, solve_endemic, are_endemic),
}


def problem_of(text, folder, name):
    """In the first scenario that has an endemic state. Each name ends in _, so that none means something to a peer."""
    import symepi

    scenarios = EXPECTED.get(name, {"scenarios": {"default": {}}})["scenarios"]
    scenario = next((key for key, truth in scenarios.items() if truth.get("endemic")), "default")
    (path := Path(folder, f"{name}.toml")).write_text(text)
    values = symepi.load(path, scenario=scenario).values
    text = re.sub(r"(?m)^infected = .*\n", "", text)
    for p, value in values.items():
        text = re.sub(rf"(?m)^({p} = {{ value = )[^,}}]*", rf'\g<1>"{value}"', text)
    path.write_text(text)
    results = symepi.analyze(model := symepi.load(path))

    def plain(formula):
        present = re.sub(r"Lag\((\w+), \w+\)", r"\1", str(model.resolve(formula)))
        return re.sub(r"\b(?!exp\b)[A-Za-z]\w*", r"\g<0>_", present)

    return {
        "path": str(path),
        "equations": {plain(x): plain(right) for x, right in model.equations.items()},
        "flows": [[x and plain(x) for x in (f.source, f.target, f.rate)] for f in results.derivation.graph.flows],
        "infected": [f"{x}_" for x in results.infected],
        "values": {plain(p): float(value) for p, value in model.values.items()},
        **scenarios[scenario],
    }


def measure(contest, side, warm_up, problem):
    derive, is_right = CONTESTS[contest][side], CONTESTS[contest][2]
    derive(warm_up)
    start = time.perf_counter()
    found = derive(problem)
    seconds = time.perf_counter() - start
    assert is_right(found, problem)
    return seconds


def seconds(*arguments):
    """None if the tool fails, runs out of time or gives another answer."""
    try:
        command = [sys.executable, __file__, json.dumps(arguments)]
        return float(subprocess.run(command, capture_output=True, check=True, timeout=TIME_LIMIT).stdout.split()[-1])
    except subprocess.SubprocessError:
        return None


def main(contests):
    with tempfile.TemporaryDirectory() as folder:
        warm_up = problem_of(WARM_UP, folder, "warm_up")
        problems = {name: problem_of((ROOT / f"specs/{name}.toml").read_text(), folder, name) for name in EXPECTED}
        for contest in contests:
            ratios = []
            for name, problem in problems.items():
                pairs = []
                while len(pairs) < REPEATS and (theirs := seconds(contest, 1, warm_up, problem)):
                    pairs.append(
                        (seconds(contest, 0, warm_up, problem) or sys.exit(f"symepi failed on {name}"), theirs)
                    )
                if not pairs:
                    print(f"{contest:<12}{name:<22}no right answer", flush=True)
                    continue
                ours, theirs = map(statistics.median, zip(*pairs, strict=True))
                ratios.append(theirs / ours)
                print(
                    f"{contest:<12}{name:<22}{ours * 1e3:>7.1f} ms{theirs * 1e3:>9.0f} ms{ratios[-1]:>8.1f}", flush=True
                )
            mean = statistics.geometric_mean(ratios)
            print(f"{contest}: {mean:.1f} times over {len(ratios)} models, and at least {min(ratios):.1f}\n")


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1].startswith("["):
        print(measure(*json.loads(sys.argv[1])))
    else:
        main(sys.argv[1:] or CONTESTS)
