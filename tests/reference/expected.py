"""Makes tests/data/expected.json with mpmath. Nothing in this folder's scripts imports symepi or SymPy.

    python -m tests.reference.expected            # compare with the file
    python -m tests.reference.expected --write    # replace its numbers

Each `r0_formula` was derived apart from this script, which keeps it after checking it against the spectral radius.
"""

import argparse
import json
import math
import sys

from mpmath import mp

from tests.reference.answers import answers
from tests.reference.numerics import DIGITS
from tests.reference.specs import FACTS, ROOT, Spec, compiled

FILE = ROOT / "tests/data/expected.json"


@mp.workdps(DIGITS)
def entry_of(name, r0_formula):
    scenarios = {}
    for scenario in ["default", *FACTS[name].scenarios.split()]:
        spec = Spec(name, scenario)
        scenarios[scenario] = answers(spec)
        if not math.isclose(compiled(r0_formula)(spec.values), scenarios[scenario]["r0"], rel_tol=1e-12):
            raise ValueError(f"the r0_formula of {name} is not its spectral radius in the scenario {scenario}")
    return {"r0_formula": r0_formula, "scenarios": scenarios}


def differences(found, stored, place):
    """Where two entries differ: in their shape, or by more than 1e-8 relative (1e-6 for `critical_r0`)."""
    if isinstance(found, dict) and isinstance(stored, dict) and found.keys() == stored.keys():
        keys = list(found)
    elif isinstance(found, list) and isinstance(stored, list) and len(found) == len(stored):
        keys = range(len(found))
    else:
        is_same = found == stored
        if isinstance(found, float) and isinstance(stored, float):
            tolerance = 1e-6 if place.endswith("critical_r0") else 1e-8
            is_same = math.isclose(found, stored, rel_tol=tolerance, abs_tol=1e-12)
        return [] if is_same else [f"{place}: computed {found}, stored {stored}"]
    lines = []
    for key in keys:
        lines += differences(found[key], stored[key], f"{place}.{key}")
    return lines


def main():
    parser = argparse.ArgumentParser(description="Compute the answers for the shipped models.")
    parser.add_argument("--write", action="store_true", help="replace the numbers in expected.json")
    arguments = parser.parse_args()
    stored = json.loads(FILE.read_text())
    found = {name: entry_of(name, stored[name]["r0_formula"]) for name in FACTS}
    lines = differences(found, stored, "expected")
    print("\n".join(lines) or f"All {len(found)} models agree with {FILE.name}.")
    if arguments.write:
        FILE.write_text(json.dumps(found, indent=1) + "\n")
    elif lines:
        sys.exit(1)


if __name__ == "__main__":
    main()
