"""Whole commands, each beside another. For Linux and macOS.

Both sides are fresh processes. They alternate, so that a slow moment of the machine touches both sides of a ratio.
"""

import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.large_models import chain, erlang, groups
from tests.oracle import EXPECTED
from tests.published import FOLDER, PUBLISHED

PAPERS = ("vsiqr", "two_dose", "masks", "hospital", "waning_delay")
IMPORT = ("-c", "import sympy")
REPEATS = int(os.environ.get("REPEATS", 7))
CAP = 2_000_000_000
HARD = Path(__file__).parents[1] / "data" / "hard"
BYTES = 1 if sys.platform == "darwin" else 1024


def symepi(*arguments):
    return ("-m", "symepi", *arguments)


def analysis(folder):
    return {name: (symepi("analyze", name, "--json"), IMPORT) for name in EXPECTED}


def published(folder):
    return {name: (symepi("analyze", FOLDER / f"{name}.toml", "--json"), IMPORT) for name in PUBLISHED}


def start(folder):
    return {command: (symepi(command), IMPORT) for command in ("--help", "list")}


def report(folder):
    return {"vsiqr": (symepi("report", "vsiqr", "-o", folder), IMPORT)}


def reports(folder):
    return {name: (symepi("report", FOLDER / f"{name}.toml", "-o", folder), IMPORT) for name in PUBLISHED}


def check(folder):
    return {name: (symepi("check", name, "--json"), symepi("analyze", name, "--json")) for name in PAPERS}


def manuscripts(folder):
    pairs = {}
    for name in PAPERS if "SYMEPI_PAPERS" in os.environ else ():
        path = shutil.copy(Path(os.environ["SYMEPI_PAPERS"], f"{name}.txt"), Path(folder, f"{name}.md"))
        pairs[name] = (symepi("check", path, "--json"), symepi("analyze", path, "--json"))
    return pairs


def sweep(folder):
    return {
        name: tuple(symepi("sweep", name, f"{parameter}=0.01:0.9:{n}", "--only", "r0") for n in (10_000, 10))
        for name, parameter in (("vsiqr", "sigma"), ("two_dose", "xi"), ("two_group", "b12"))
    }


def scale(folder):
    def command(family, size):
        (path := Path(folder, f"{family.__name__}{size}.toml")).write_text(family(size))
        return symepi("analyze", path, "--only", "r0,sensitivity", "--json")

    return {f.__name__: (command(f, 10 * small), command(f, small)) for f, small in ((chain, 10), (groups, 3))}


def chains(folder):
    def command(family, size):
        (path := Path(folder, f"{family.__name__}{size}.toml")).write_text(family(size))
        return symepi("analyze", path, "--json")

    return {f.__name__: (command(f, 2000 - other), command(f, 200 - other)) for f, other in ((erlang, 0), (chain, 2))}


def fitted(folder):
    files = (HARD / f"fitted_exponent_{kind}.toml" for kind in ("written", "named"))
    return {path.stem: (symepi("analyze", path), IMPORT) for path in files}


def control(folder):
    path = HARD.parent / "control" / "eight_classes.toml"
    parts = {"conditions": ("--only", "conditions"), "optimum": ("--only", "optimum"), "strategies": ()}
    return {name: (symepi("control", path, "--json", *only), IMPORT) for name, only in parts.items()}


def reading(folder):
    files = Path(os.environ["SYMEPI_PUBLIC_FILES"]).glob("*/*") if "SYMEPI_PUBLIC_FILES" in os.environ else ()
    return {path.name: (symepi("import", path), IMPORT) for path in sorted(files)}


CONTESTS = {
    contest.__name__: contest
    for contest in (
        analysis,
        published,
        start,
        report,
        reports,
        check,
        manuscripts,
        sweep,
        scale,
        chains,
        fitted,
        control,
        reading,
    )
}


def measure(arguments):
    """Seconds, the peak memory in MB, and the exit status."""
    begin = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - begin, usage.ru_maxrss * BYTES / 1e6, os.waitstatus_to_exitcode(status)


def main(contests):
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))  # which each command inherits
    with tempfile.TemporaryDirectory() as folder:
        for contest in contests:
            for name, pair in CONTESTS[contest](folder).items():
                runs = [tuple(map(measure, pair)) for _ in range(REPEATS)]
                ratio = statistics.median(ours[0] / other[0] for ours, other in runs)
                memory, status = max(ours[1] for ours, _ in runs), max(side[2] for run in runs for side in run)
                note = f"  exit status {status}" if status else ""
                print(f"{contest:<13}{name:<40}{ratio:>6.2f}{memory:>6.0f} MB{note}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or CONTESTS)
