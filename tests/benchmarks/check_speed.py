"""`check` of each paper's claims beside `analyze --json` of its model, as processes. Run by hand."""

import statistics

from whole_analysis import measure

PAPERS = ("vsiqr", "two_dose", "masks", "hospital", "waning_delay")
REPEATS = 5


def main():
    for name in PAPERS:
        runs = [
            [measure("-m", "symepi", command, name, "--json")[0] for command in ("check", "analyze")]
            for _ in range(REPEATS)
        ]
        print(f"{name:<16}{statistics.median(check / analysis for check, analysis in runs):>6.2f}", flush=True)


if __name__ == "__main__":
    main()
