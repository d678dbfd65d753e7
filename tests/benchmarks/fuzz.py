"""The whole analysis and the report of odd models: `python -m tests.benchmarks.fuzz FIRST LAST [SECONDS]`.

It prints each seed that ends in a traceback, runs out of time, or passes 2 GB. For Linux.
"""

import faulthandler
import os
import resource
import sys
import tempfile
import time
import traceback
from pathlib import Path

import matplotlib.figure  # noqa: F401 (imported once, before the forks)
import scipy.integrate  # noqa: F401

import symepi
from tests.odd_models import odd_model


def attempt(seed, folder):
    (path := Path(folder, f"odd{seed}.toml")).write_text(odd_model(seed))
    try:
        results = symepi.analyze(symepi.load(path))
        symepi.to_json(results)
        if seed % 3 == 0:
            symepi.write_report(results, folder)
    except symepi.SymepiError:
        pass


def main(first, last, seconds=20):
    assert symepi.write_report and symepi.to_json and symepi.load
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, last):
            begin = time.perf_counter()
            if not (child := os.fork()):
                resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
                faulthandler.dump_traceback_later(seconds, exit=True)
                try:
                    attempt(seed, folder)
                except Exception:
                    traceback.print_exc()
                    os._exit(1)
                os._exit(0)
            if os.waitpid(child, 0)[1]:
                print(f"seed {seed} failed after {time.perf_counter() - begin:.0f} s", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
