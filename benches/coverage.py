#!/usr/bin/env python3
"""Measures how often the true error lies inside goalpost's error bar, and how sharp the bar is.

Each script gives its true answer by `exact` or `reference`, which only goalpost's report uses.
"""

import argparse
import csv
import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROBLEMS = ROOT / "benches/coverage"
# result.json says "no bound" with the largest double.
NO_BOUND = 1e300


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
    def bounded(self) -> bool:
        return self.bar < NO_BOUND

    @property
    def misses_tolerance(self) -> bool:
        return self.converged and self.error > self.tolerance * self.scale


# A run that gives no answer counts as one outside its bar.
FAILED = Run(False, math.inf, math.inf, 0, 1, 0, 0)


def median_effectivity(history: Path) -> float:
    """Of η over the logged epochs. The error of J(u_θ) is η plus that of the corrected value."""
    with history.open(newline="") as file:
        logged = [row for row in csv.DictReader(file) if row["eta"] and row["error"]]
    rows = [(float(row["eta"]), float(row["error"])) for row in logged]
    return statistics.median([eta / (eta + error) for eta, error in rows if eta + error] or [1.0])


def solve(binary: str, script: Path, seed: int, threads: int) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "run")
        options = ["--json", "--quiet", "--no-report", f"--threads={threads}", f"--set=seed={seed}"]
        command = [binary, "run", str(script), "--out", str(out), *options]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 3):
            print(f"{script}, seed {seed}: {done.stderr}", file=sys.stderr)
            return FAILED
        result = json.loads(done.stdout)
        (goal,) = (goal for goal in result["goals"].values() if goal["error"] is not None)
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
    return [run.bar / run.error for run in runs if run.error > 0 and run.bounded] or [float("nan")]


def row(name: str, runs: list[Run]) -> str:
    cells = [
        name,
        f"{sum(run.converged for run in runs)}/{len(runs)}",
        f"{sum(run.covered for run in runs)}/{len(runs)}",
        f"{sum(not run.bounded for run in runs)}",
        f"{statistics.median(run.error / run.scale for run in runs):.0e}",
        f"{statistics.median(sharpness(runs)):.0f}",
        f"{min(sharpness(runs)):.1f}",
        f"{statistics.median(run.effectivity for run in runs):.3f}",
        f"{statistics.median(run.seconds for run in runs):.1f}",
    ]
    return "| " + " | ".join(cells) + " |"


def by_folder(paths: list[Path]) -> dict[str, list[Path]]:
    groups: dict[str, list[Path]] = {}
    for path in paths:
        for script in sorted(path.rglob("*.goal")) if path.is_dir() else [path]:
            name = str(script.parent.resolve()).removeprefix(f"{PROBLEMS}/")
            groups.setdefault(name, []).append(script)
    return groups


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "paths", nargs="*", type=Path, default=[PROBLEMS], help="scripts, or folders of them"
    )
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--bin", default=str(ROOT / "target/release/goalpost"))
    parser.add_argument("--summary", action="store_true", help="single problems go to stderr")
    arguments = parser.parse_args()

    print("| Problem | Converged | Inside the bar | No bound | Relative error ", end="")
    print("| Bar/error | Least | Effectivity | Seconds |")
    print("|---" * 9 + "|")
    everything: list[Run] = []
    with ThreadPoolExecutor(arguments.jobs) as pool:
        groups = {
            group: {
                script.stem: [
                    pool.submit(solve, arguments.bin, script, seed, arguments.threads)
                    for seed in range(arguments.seeds)
                ]
                for script in scripts
            }
            for group, scripts in by_folder(arguments.paths).items()
        }
        for group, scripts in groups.items():
            start = len(everything)
            for name, futures in scripts.items():
                runs = [future.result() for future in futures]
                everything += runs
                print(row(name, runs), file=sys.stderr if arguments.summary else None, flush=True)
            if len(scripts) > 1 or arguments.summary:
                print(
                    row(group if arguments.summary else f"**{group}**", everything[start:]),
                    flush=True,
                )
    print(row("**all**", everything))
    misses = sum(run.misses_tolerance for run in everything)
    print(f"\nConverged runs that miss their tolerance: {misses}")
    return int(misses > 0 or sum(run.covered for run in everything) < 0.99 * len(everything))


if __name__ == "__main__":
    sys.exit(main())
