#!/usr/bin/env python3
"""Runs scripts/studies, and compares the ways of sampling and the three estimators."""

import argparse
import csv
import statistics
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PUBLISHED = "as published"
SAMPLINGS = ["none", "uniform", "residual", PUBLISHED, "auto"]
ESTIMATORS = ["eta", "eta_simple", "eta_localized"]
AS_PUBLISHED = [
    "--sweep=resample.indicator=localized",
    "--set=resample.floor=0",
    "--set=resample.weighted=false",
    "--set=resample.boundary=false",
    "--set=adjoint.like=primal",
]

History = list[dict[str, float]]


def histories(command: list[str]) -> dict[str, list[History]]:
    """Runs a study, and returns each seed's history by indicator."""
    found: dict[str, list[History]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "study")
        subprocess.run(
            [*command, "--quiet", "--no-report", "--out", str(out)], check=True, capture_output=True
        )
        for path in sorted(out.glob("**/history.csv")):
            name = path.parent.name
            sampling = next((word for word in SAMPLINGS if word in name), PUBLISHED)
            with path.open(newline="") as file:
                rows = csv.DictReader(file)
                found[sampling].append(
                    [
                        {key: float(row[key]) for key in ["epoch", "error", *ESTIMATORS]}
                        for row in rows
                    ]
                )
    return found


def network_error(row: dict[str, float]) -> float:
    """J(u) − J(u_θ): the history's `error` is that of the corrected value."""
    return row["error"] + row["eta"]


def final_error(history: History) -> float:
    last = history[-1]["epoch"]
    return statistics.median(
        abs(network_error(row)) for row in history if row["epoch"] >= 0.9 * last
    )


def spread(values: list[float]) -> str:
    return f"{statistics.median(values):.1e} ({min(values):.0e} to {max(values):.0e})"


def effectivity(runs: list[History], estimator: str) -> str:
    ratios = [row[estimator] / network_error(row) for history in runs for row in history[1:]]
    low, median, high = statistics.quantiles(ratios)
    return f"{median:.2f} ({low:.2f} to {high:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "scripts", nargs="*", type=Path, default=sorted(ROOT.glob("scripts/studies/*.goal"))
    )
    parser.add_argument("--jobs", default="2")
    parser.add_argument("--bin", default=str(ROOT / "target/release/goalpost"))
    arguments = parser.parse_args()

    print("| Problem | " + " | ".join(SAMPLINGS) + " |\n" + "|---" * 6 + "|")
    effectivities = []
    for script in arguments.scripts:
        command = [arguments.bin, "run", str(script), "--jobs", arguments.jobs]
        runs = histories(command) | histories(command + AS_PUBLISHED)
        cells = [
            spread([final_error(history) for history in runs[sampling]]) for sampling in SAMPLINGS
        ]
        print(f"| {script.stem} | " + " | ".join(cells) + " |", flush=True)
        for adjoint, sampling in [("Gauss–Newton", "auto"), ("like the primal", PUBLISHED)]:
            cells = [effectivity(runs[sampling], estimator) for estimator in ESTIMATORS]
            effectivities.append(f"| {script.stem} | {adjoint} | " + " | ".join(cells) + " |")
    print("\n| Problem | Adjoint | `strong` | `simple` | `localized` |\n" + "|---" * 5 + "|")
    print("\n".join(effectivities))


if __name__ == "__main__":
    main()
