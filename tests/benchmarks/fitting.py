"""A fit beside PyGOM's on the same data and start, and beside one with a tenth of the rows.

Both sides are whole processes, which alternate, and each must find the known estimates. PyGOM runs in the Python
that is given as an argument, or else in this one.
"""

import json
import math
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.outbreak_data import IN_BED, SCHOOL, sir_course, write_table

REPEATS = 5
ANSWER = (1.66923, 0.44345)
PYGOM = """
import json, sys
import numpy as np
from pygom import SimulateOde, SquareLoss, Transition
from pygom.model import ode_utils

days, in_bed = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1).T
moves = [Transition("S", "beta*S*I/763", "T", "I"), Transition("I", "gamma*I", "T", "R")]
model = SimulateOde(["S", "I", "R"], ["beta", "gamma"], transition=moves)
model._SC = ode_utils.compileCode(backend="lambda")  # so that it spends no time on compiling C
start = [1, 0.3]
model.parameters = start
loss = SquareLoss(start, model, [762, 1, 0], 0, days, in_bed, "I")
best = loss.fit(start, lb=[0.01, 0.01], ub=[10, 10])
print(json.dumps({"estimates": {name: {"value": x} for name, x in zip(("beta", "gamma"), best)}}))
"""


def symepi(data):
    options = ("--estimate", "beta,gamma", "--observe", "in_bed=I", "--json")
    return (sys.executable, "-m", "symepi", "fit", SCHOOL, data, *options)


def processor_time(command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    for found, right in zip(json.loads(printed)["estimates"].values(), ANSWER, strict=True):
        assert math.isclose(found["value"], right, rel_tol=0.02), printed
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def ratio(first, second):
    return statistics.median(processor_time(first) / processor_time(second) for _ in range(REPEATS))


def simulated(folder, rows):
    days = np.linspace(0, 14, rows + 1)[1:]
    in_bed = np.random.default_rng(0).normal(sir_course(days, *ANSWER)[1], 5)
    return write_table(Path(folder, f"{rows}.csv"), days, in_bed=in_bed)


def main():
    python = sys.argv[1] if sys.argv[1:] else sys.executable
    print(f"symepi over PyGOM: {ratio(symepi(IN_BED), (python, '-c', PYGOM, IN_BED)):.2f}")
    with tempfile.TemporaryDirectory() as folder:
        for rows in (500, 5_000):
            many, few = simulated(folder, 10 * rows), simulated(folder, rows)
            print(f"{10 * rows:,} rows over {rows:,}: {ratio(symepi(many), symepi(few)):.2f}")


if __name__ == "__main__":
    main()
