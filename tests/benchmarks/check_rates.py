"""How often `check` is right about seeded true and false claims. Run it with `python -m`."""

import tempfile
from collections import Counter
from pathlib import Path

from tests.check.mutations import formula_verdicts, planted, random_numbers
from tests.oracle import EXPECTED

SEEDS = range(6)


def main():
    counts = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for model in EXPECTED:
            true, false = formula_verdicts(model, 0, 20, folder)
            found = {
                "rearranged": [claim["verdict"] for claim in true],
                "edited": [claim["verdict"] + " and mended" * bool(claim["diagnosis"]) for claim in false],
                "random": ["diagnosed" if d else "none" for n in SEEDS for d in random_numbers(model, n, folder)],
            }
            for kind in ("parameter", "formula"):
                for digits in (4, 8):
                    found[f"{kind}, {digits} digits"] = [planted(model, kind, n, digits, folder) for n in SEEDS]
            for key, outcomes in found.items():
                counts.setdefault(key, Counter()).update(filter(None, outcomes))
    for key, counter in counts.items():
        print(f"{key:<22}{dict(counter)}")


if __name__ == "__main__":
    main()
