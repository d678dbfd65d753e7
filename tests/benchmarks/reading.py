"""How the time to read a file grows with its size."""

import gc
import statistics
import tempfile
import time
from pathlib import Path

import symepi
from tests.readers.programs.sbml_models import write_sbml


def chain(folder, suffix, n):
    path = Path(folder, f"chain{n}{suffix}")
    if suffix == ".xml":
        species = [(f"x{k}", "c", {"InitialAmount": 1}) for k in range(n + 1)]
        reactions = [({f"x{k}": 1}, {f"x{k + 1}": 1}, f"c*g*x{k}", {"g": 2}) for k in range(n)]
        return write_sbml(path, species=species, reactions=reactions)
    rows = {
        ".tex": "x_{{{k}}}' = g_{{{j}}}x_{{{j}}} - g_{{{k}}}x_{{{k}}} \\\\",
        ".ode": "x{k}'=g{j}*x{j}-g{k}*x{k}\np g{k}=1",
    }
    path.write_text("\n".join(rows[suffix].format(k=k, j=(k - 1) % n) for k in range(n)))
    return path


def seconds(path):
    gc.collect()
    start = time.perf_counter()
    symepi.load(path)
    return time.perf_counter() - start


def growth(folder, suffix):
    small, large = chain(folder, suffix, 150), chain(folder, suffix, 1500)
    seconds(chain(folder, suffix, 3))
    return statistics.median(seconds(large) / seconds(small) for _ in range(5))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for suffix in (".tex", ".xml", ".ode"):
            print(f"{suffix}: ten times the classes take {growth(folder, suffix):.1f} times as long")
