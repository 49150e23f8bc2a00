#!/usr/bin/env python3
"""Measures how often the true error lies inside goalpost's error bar, and how sharp the bar is.

Each script gives its true answer by `exact` or `reference`, which only goalpost's report uses.
"""

import argparse
import csv
import json
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Run:
    converged: bool
    seconds: float
    error: float
    bar: float
    scale: float
    tolerance: float
    effectivity: float

    @property
    def covered(self) -> bool:
        return self.error <= self.bar

    @property
    def misses_tolerance(self) -> bool:
        return self.converged and self.error > self.tolerance * self.scale


def median_effectivity(history: Path) -> float:
    """Of η over the logged epochs. The error of J(u_θ) is η plus that of the corrected value."""
    with history.open(newline="") as file:
        rows = [(float(row["eta"]), float(row["error"])) for row in csv.DictReader(file)]
    return statistics.median([eta / (eta + error) for eta, error in rows if eta + error] or [1.0])


def solve(binary: str, script: Path, seed: int, threads: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "run")
        options = ["--json", "--quiet", "--no-report", f"--threads={threads}", f"--set=seed={seed}"]
        command = [binary, "run", str(script), "--out", str(out), *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 3):
            sys.exit(f"{script}, seed {seed}: {done.stderr}")
        result = json.loads(done.stdout)
        (goal,) = result["goals"].values()
        tolerance = re.search(
            r"^tolerance = (\S+)", (out / "resolved.goal").read_text(), re.MULTILINE
        )
        assert tolerance, "resolved.goal states every key"
        return Run(
            result["status"] == "converged",
            result["seconds"],
            abs(goal["error"]),
            goal["error_bar"],
            goal["scale"],
            float(tolerance[1]),
            median_effectivity(out / "history.csv"),
        )


def sharpness(runs: list[Run]) -> list[float]:
    return [run.bar / run.error for run in runs if run.error > 0] or [float("nan")]


def row(name: str, runs: list[Run]) -> str:
    cells = [
        name,
        f"{sum(run.converged for run in runs)}/{len(runs)}",
        f"{sum(run.covered for run in runs)}/{len(runs)}",
        f"{statistics.median(run.error / run.scale for run in runs):.0e}",
        f"{statistics.median(sharpness(runs)):.0f}",
        f"{min(sharpness(runs)):.1f}",
        f"{statistics.median(run.effectivity for run in runs):.3f}",
        f"{statistics.median(run.seconds for run in runs):.1f}",
    ]
    return "| " + " | ".join(cells) + " |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    folders = sorted((ROOT / "benches/coverage").iterdir())
    parser.add_argument(
        "paths", nargs="*", type=Path, default=folders, help="scripts, or folders of them"
    )
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--bin", default=str(ROOT / "target/release/goalpost"))
    arguments = parser.parse_args()

    print("| Problem | Converged | Inside the bar | Relative error | Bar/error | Least ", end="")
    print("| Effectivity | Seconds |")
    print("|---" * 8 + "|")
    everything: list[Run] = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        groups = {
            path.stem: {
                script.stem: [
                    pool.submit(solve, arguments.bin, script, seed, arguments.threads)
                    for seed in range(arguments.seeds)
                ]
                for script in (sorted(path.glob("*.goal")) if path.is_dir() else [path])
            }
            for path in arguments.paths
        }
        for group, scripts in groups.items():
            start = len(everything)
            for name, futures in scripts.items():
                runs = [future.result() for future in futures]
                everything += runs
                print(row(name, runs), flush=True)
            if len(scripts) > 1:
                print(row(f"**{group}**", everything[start:]), flush=True)
    print(row("**all**", everything))
    misses = sum(run.misses_tolerance for run in everything)
    print(f"\nConverged runs that miss their tolerance: {misses}")
    return int(misses > 0 or sum(run.covered for run in everything) < 0.98 * len(everything))


if __name__ == "__main__":
    sys.exit(main())
