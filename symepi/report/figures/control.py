"""The optimal controls, beside the infected with and without them."""

from itertools import cycle

from matplotlib.figure import Figure

from symepi.numerics.control.results import OptimalControl
from symepi.report.figures.drawing import _COLOURS, _DASHES
from symepi.report.latex.spellings import model_spellings

_MOST_NAMED = 4


def controlled(figure: Figure, found: OptimalControl) -> None:
    solution, without = found.solutions()
    model = found.conditions.model
    names = {name: f"${text}$" for name, text in model_spellings(model).items()}
    figure.set_size_inches(6.0, 2.7)
    left, right = figure.subplots(1, 2)

    for (name, values), colour, dashes in zip(solution.controls.items(), cycle(_COLOURS), cycle(_DASHES)):
        left.plot(solution.times, values, color=colour, linestyle=dashes, label=names[name])
    left.set_ylabel("control" if solution.converged else "control (not converged)")

    classes = [x.name for x in found.infection.infected or model.classes]
    for course, colour, dashes, label in ((solution, "black", "-", "with control"), (without, "0.5", "--", "without")):
        right.plot(course.times, sum(course.values[x] for x in classes), dashes, color=colour, label=label)
    many = "infected" if found.infection.infected else "all classes"
    right.set_ylabel(" + ".join(names[x] for x in classes) if len(classes) <= _MOST_NAMED else many)

    for axes in (left, right):
        axes.set(xlabel="$t$", xlim=(0, solution.times[-1]))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1.02), ncols=3, columnspacing=1.2, handlelength=2.4)
