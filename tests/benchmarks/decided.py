"""How many statements about the published models are proved or refuted: python -m tests.benchmarks.decided"""

from operator import attrgetter

from tests.published import PUBLISHED, published

COUNTED = (
    "dfe.stable_below_threshold",
    "dfe.globally_stable_below_threshold",
    "endemic.unique_above_threshold",
    "endemic.stable_above_threshold",
    "bifurcation.backward_possible",
)
LISTED_APART = "endemic.globally_stable_above_threshold"


def report(key):
    """Prints how that statement fares, and gives the number of models in which it is decided."""
    undecided = [name for name in PUBLISHED if attrgetter(key)(published(name)).status == "undecided"]
    decided = len(PUBLISHED) - len(undecided)
    print(f"{key}: {decided} of {len(PUBLISHED)}; undecided in {', '.join(undecided) or 'none'}")
    return decided


if __name__ == "__main__":
    total = sum(report(key) for key in COUNTED)
    print(f"Together: {total} of {len(COUNTED) * len(PUBLISHED)}\n")
    report(LISTED_APART)
