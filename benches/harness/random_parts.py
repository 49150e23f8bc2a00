"""The sections that test the error bar on random parts."""

import math
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness.bench import NO_BOUND, Bench, Failure, Record
from harness.table import median, number, show
from parts.families import Family, Reference
from parts.script import script

WORST_SHOWN = 8


@dataclass(frozen=True)
class Trial:
    """One part, solved to a tolerance or cut short."""

    family: Family
    seed: int
    step_limit: int | None

    @property
    def tolerance(self) -> float:
        return min(self.family.tolerances) if self.step_limit else self.family.tolerance(self.seed)

    def write(self, folder: Path, references: dict[str, Reference]) -> Path:
        demand = "honestly" if self.step_limit else f"within {self.tolerance:g}"
        lines = [
            f"# expect {name} = {each.value} +- {each.uncertainty} {demand}\n"
            for name, each in references.items()
        ]
        lines += [script(self.family.part(self.seed)), f"tolerance = {self.tolerance:g}\n"]
        lines += [f"time_limit = {self.family.time_limit}\n"]
        lines += [f"step_limit = {self.step_limit}\n"] if self.step_limit else []
        path = folder / f"{self.seed:04}{'_short' if self.step_limit else ''}.goal"
        path.write_text("".join(lines))
        return path


def judge(goal: Record, reference: Reference, tolerance: float) -> Record:
    """An error counts only as far as it exceeds the reference's own uncertainty."""
    value, bar = (math.inf if goal[key] is None else goal[key] for key in ("value", "error_bar"))
    error = abs(value - reference.value)
    certain = max(error - reference.uncertainty, 0)
    return {
        "error": error / abs(reference.value),
        "bar": bar / abs(reference.value) if bar < NO_BOUND else math.inf,
        "inside": certain <= bar or bar >= NO_BOUND,
        "within_tolerance": certain <= tolerance * (goal["scale"] or 0),
        "sharpness": bar / error if certain > 0 and bar < NO_BOUND else None,
    }


def attempt(bench: Bench, trial: Trial, folder: Path) -> Record:
    references = trial.family.references(trial.seed)
    path = trial.write(folder, references)
    record = {"script": str(path), "tolerance": trial.tolerance, "short": bool(trial.step_limit)}
    try:
        result = bench.solve(path, {}, trial.family.time_limit, threads=1, report=False)
    except Failure as failure:
        bench.failures[str(path)] = str(failure)
        return record | {"status": "failed", "goals": [], "wall": math.nan}
    goals = [judge(result["goals"][name], r, trial.tolerance) for name, r in references.items()]
    return record | {"status": result["status"], "goals": goals, "wall": result["wall"]}


def is_false(run: Record) -> bool:
    return run["status"] == "converged" and not all(g["within_tolerance"] for g in run["goals"])


def is_inside(run: Record) -> bool:
    return run["status"] != "failed" and all(goal["inside"] for goal in run["goals"])


def sharpness(runs: list[Record]) -> list[float]:
    ratios = (goal["sharpness"] for run in runs for goal in run["goals"])
    return [ratio for ratio in ratios if ratio is not None]


def summary(name: str, runs: list[Record]) -> list[str]:
    ratios, inside = sharpness(runs), sum(map(is_inside, runs))
    counts = [
        len(runs),
        sum(run["status"] == "converged" for run in runs),
        sum(map(is_false, runs)),
        f"{inside} ({inside / len(runs):.1%})",
        sum(any(math.isinf(goal["bar"]) for goal in run["goals"]) for run in runs),
    ]
    sharp = [number(pick(ratios)) if ratios else "" for pick in (statistics.median, min)]
    return [name, *map(str, counts), *sharp, number(median(runs, "wall"))]


def show_worst(runs: list[Record]) -> None:
    """The runs with the least bar for their error, and then those that ought to have converged."""
    tight = sorted((run for run in runs if sharpness([run])), key=lambda run: min(sharpness([run])))
    stalled = [run for run in runs if run["status"] != "converged" and not run["short"]]
    listed = [run for i, run in enumerate(tight) if i < WORST_SHOWN or not is_inside(run)]
    rows = [
        [run["script"], run["status"], number(run["tolerance"])]
        + [", ".join(number(goal[key]) for goal in run["goals"]) for key in ("error", "bar")]
        for run in listed + [run for run in stalled if run not in listed]
    ]
    show(["The worst runs", "Status", "Tolerance", "Error", "Bar"], rows, sys.stderr)


def coverage(family: Family, bench: Bench) -> None:
    folder = bench.scripts(family.name)

    def work() -> list[Record]:
        limits = family.step_limits
        trials = [
            Trial(family, seed, limit)
            for seed in family.seeds(bench.parts)
            for limit in (None, limits[seed % len(limits)])
        ]
        with ThreadPoolExecutor(bench.threads) as pool:
            return list(pool.map(lambda trial: attempt(bench, trial, folder), trials))

    runs = bench.measure(f"random {family.name}", work)
    whole = [run for run in runs if not run["short"]]
    groups = {number(t): [run for run in whole if run["tolerance"] == t] for t in family.tolerances}
    groups |= {"cut short": [run for run in runs if run["short"]], "**all**": runs}
    header = ["Tolerance", "Runs", "Converged", "Of those, outside it", "Inside the bar"]
    header += ["No bound", "Bar/error", "Least", "Seconds"]
    rows = [summary(name, group) for name, group in groups.items() if group]
    show(header, rows)
    show_worst(runs)
    if false := [run["script"] for run in runs if is_false(run)]:
        bench.failures[f"random {family.name}"] = f"converged outside the tolerance: {false}"
