#!/usr/bin/env python3
"""Runs the paper's cases 1 to 3 at full size with three samplings, and draws the goal's error.

Runs that the output folder holds already are not repeated. Drawing needs matplotlib.
"""

import argparse
import csv
import json
import re
import shutil
import statistics
import subprocess
from dataclasses import dataclass
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# An estimate in five dimensions costs as much as twenty epochs.
LOG_EVERY = {"case1": 40, "case2": 100, "case3": 200}
COLOURS = {"none": "#7f7f7f", "published": "#d55e00", "default": "#0072b2"}
# Adam's error swings from epoch to epoch, so a run's result is its median over this last share.
TAIL = 0.2


@dataclass(frozen=True)
class Run:
    case: str
    sampling: str
    seed: int
    folder: Path

    @property
    def path(self) -> Path:
        return self.folder / f"{self.case}-{self.sampling}-{self.seed}"

    def is_finished(self) -> bool:
        result = self.path / "result.json"
        return result.exists() and json.loads(result.read_text())["status"] == "finished"

    def script(self) -> str:
        """The published script ends with its adjoint and its resampling."""
        text = published(self.case)
        common = text[: text.index("\nadjoint {")]
        return {
            "none": f"{common}\nresample {{ indicator = none }}\n",
            "published": text,
            "default": f"{common}\nresample {{ at = {resampled_at(self.case)} }}\n",
        }[self.sampling]

    def solve(self, binary: str, threads: int, settings: list[str]) -> None:
        shutil.rmtree(self.path, ignore_errors=True)
        own = [f"seed={self.seed}", f"train.log_every={LOG_EVERY[self.case]}", "time_limit=none"]
        command = [binary, "run", "-", "--quiet", "--no-report", f"--threads={threads}"]
        command += [f"--out={self.path}", *(f"--set={setting}" for setting in own + settings)]
        subprocess.run(command, input=self.script(), text=True, check=True, stdout=subprocess.PIPE)

    def errors(self, corrected: bool = False) -> dict[int, float]:
        """By epoch, of J(u_θ) or of J(u_θ) + η."""
        (goal,) = json.loads((self.path / "result.json").read_text())["goals"].values()
        with (self.path / "history.csv").open(newline="") as file:
            rows = list(csv.DictReader(file))
        return {
            int(row["epoch"]): abs(
                goal["reference"] - float(row["network_value"]) - corrected * float(row["eta"])
            )
            for row in rows
        }

    def final_error(self, corrected: bool) -> float:
        errors = self.errors(corrected)
        start = (1 - TAIL) * max(errors)
        return statistics.median(error for epoch, error in errors.items() if epoch >= start)


def published(case: str) -> str:
    return (ROOT / "scripts/paper" / f"{case}.goal").read_text()


def resampled_at(case: str) -> int:
    return int(re.findall(r"^\s*at = (\d+)$", published(case), re.MULTILINE)[0])


def among(runs: list[Run], case: str, sampling: str) -> list[Run]:
    return [run for run in runs if (run.case, run.sampling) == (case, sampling)]


def print_table(runs: list[Run], corrected: bool) -> None:
    print("| Case | " + " | ".join(COLOURS) + " |\n" + "|---" * (1 + len(COLOURS)) + "|")
    for case in LOG_EVERY:
        cells = (
            ", ".join(f"{run.final_error(corrected):.1e}" for run in among(runs, case, sampling))
            for sampling in COLOURS
        )
        print(f"| {case.removeprefix('case')} | " + " | ".join(cells) + " |")


def draw(runs: list[Run], picture: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.6), layout="constrained")
    for axes, case in zip(figure.subplots(1, len(LOG_EVERY)), LOG_EVERY, strict=True):
        for sampling, colour in COLOURS.items():
            curves = [run.errors() for run in among(runs, case, sampling)]
            for curve in curves:
                axes.plot(list(curve), list(curve.values()), color=colour, alpha=0.25, lw=0.7)
            epochs = list(curves[0]) if curves else []
            medians = [statistics.median(curve[epoch] for curve in curves) for epoch in epochs]
            axes.plot(epochs, medians, color=colour, lw=1.8, label=sampling)
        axes.axvline(resampled_at(case), color="black", ls=":", lw=1)
        axes.set(title=case.replace("case", "Case "), xlabel="epoch", yscale="log")
        axes.grid(alpha=0.2)
    figure.axes[0].set_ylabel(r"$|J(u) - J(u_\theta)|$")
    figure.axes[0].legend(title="resampling")
    figure.savefig(picture, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", default=str(ROOT / "target/release/goalpost"))
    parser.add_argument("--out", type=Path, default=ROOT / "runs/paper")
    parser.add_argument("--cases", nargs="+", choices=LOG_EVERY, default=list(LOG_EVERY))
    parser.add_argument("--set", action="append", default=[], help="KEY=VALUE for each new run")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--picture", type=Path, help="where to draw the curves")
    parser.add_argument("--no-solve", action="store_true", help="show the runs that have finished")
    arguments = parser.parse_args()

    plan = product(range(arguments.seeds), LOG_EVERY, COLOURS)
    runs = [Run(case, sampling, seed, arguments.out) for seed, case, sampling in plan]
    for run in runs:
        if run.case in arguments.cases and not (run.is_finished() or arguments.no_solve):
            run.solve(arguments.bin, arguments.threads, arguments.set)
    runs = [run for run in runs if run.is_finished()]
    for corrected, title in [(False, "J(u_θ)"), (True, "J(u_θ) + η")]:
        print(f"\nThe error of {title}, by seed:\n")
        print_table(runs, corrected)
    if arguments.picture:
        draw(runs, arguments.picture)


if __name__ == "__main__":
    main()
