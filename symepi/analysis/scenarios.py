"""The model in each of its scenarios."""

from dataclasses import replace

from symepi.analysis.results import Results


def scenario_results(results: Results) -> dict[str, Results]:
    """The results by scenario. Values that were set on top of the chosen scenario hold in all of them."""
    model = results.model
    by_name = {}
    for name in model.scenarios:
        if name == model.scenario:
            by_name[name] = results  # what it has derived is kept
        else:
            by_name[name] = Results(replace(model, scenario=name))
    return by_name
