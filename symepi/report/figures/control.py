"""The optimal controls, beside the infected with and without them."""

from matplotlib.figure import Figure

from symepi.analysis.results import Results
from symepi.numerics.control.results import OptimalControl, reported_control
from symepi.report.figures.style import infected_label, names_in, pen


def reported(figure: Figure, results: Results) -> None:
    controlled(figure, reported_control(results))


def controlled(figure: Figure, found: OptimalControl) -> None:
    solution, without = found.solutions()
    model = found.conditions.model
    figure.set_size_inches(6.0, 2.7)
    left, right = figure.subplots(1, 2)

    names = names_in(model)
    for n, (name, values) in enumerate(solution.controls.items()):
        left.plot(solution.times, values, label=names[name], **pen(n))
    left.set_ylabel("control" if solution.converged else "control (not converged)")

    classes = tuple(x.name for x in found.infection.infected or model.classes)
    for course, colour, dashes, label in ((solution, "black", "-", "with control"), (without, "0.5", "--", "without")):
        right.plot(course.times, sum(course.values[x] for x in classes), dashes, color=colour, label=label)
    right.set_ylabel(infected_label(model, classes) if found.infection.infected else "all classes")

    for axes in (left, right):
        axes.set(xlabel="$t$", xlim=(0, solution.times[-1]))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1.02), ncols=3, columnspacing=1.2, handlelength=2.4)
