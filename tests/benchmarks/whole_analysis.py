"""The whole `analyze --json` of each shipped model, beside `import sympy`. Run by hand, on Linux or macOS.

Both are fresh processes. They alternate, so that a slow moment of the machine touches both sides of a ratio.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

MODELS = json.loads((Path(__file__).parents[1] / "data/expected.json").read_text())
REPEATS = 3
BYTES = 1 if sys.platform == "darwin" else 1024


def measure(*arguments):
    """Seconds, and the peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):  # 1 says that a claim fails
        sys.exit(f"{' '.join(arguments)} failed")
    return time.perf_counter() - start, usage.ru_maxrss * BYTES / 1e6


def main():
    print(f"{'model':<22}{'time / import':>14}{'memory':>10}")
    for name in MODELS:
        runs = [
            (measure("-m", "symepi", "analyze", name, "--json"), measure("-c", "import sympy")) for _ in range(REPEATS)
        ]
        ratio = statistics.median(ours[0] / baseline[0] for ours, baseline in runs)
        print(f"{name:<22}{ratio:>14.1f}{max(ours[1] for ours, _ in runs):>7.0f} MB", flush=True)


if __name__ == "__main__":
    main()
