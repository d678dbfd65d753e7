"""What the search for Lyapunov functions adds to the rest of the analysis, in a fresh process and after the imports."""

import statistics
import subprocess
import sys

from symepi.readers.shipped import shipped_specs

CODE = """
import sys, time, numpy, symepi, symepi.report.json_view
import sympy.tensor.tensor  # SymPy imports it at its first sum
start = time.perf_counter()
results = symepi.analyze(symepi.load(sys.argv[1]))
steps = results.derivation
steps.verdicts.proof("unique_above_threshold"), steps.threshold, steps.boundary, steps.graph
before = time.perf_counter()
[steps.verdicts.theorems(f"globally_stable_{side}_threshold") for side in ("below", "above")]
search = time.perf_counter() - before
symepi.to_json(results)
print(search / (time.perf_counter() - start - search))
"""

if __name__ == "__main__":
    for name in shipped_specs():
        ratios = [float(subprocess.check_output([sys.executable, "-c", CODE, name])) for _ in range(3)]
        print(f"{name:20} {statistics.median(ratios):.2f}")
