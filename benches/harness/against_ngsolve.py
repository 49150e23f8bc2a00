"""The sections that set a whole goalpost process against a whole NGSolve process."""

import json
import math
import statistics

from harness.bench import BENCHES, Bench, Record, meet
from harness.courses import COURSES, RESOLUTIONS
from harness.table import median, number, ratio, show, spread

# The longest `time_limit` of the scripts.
BUDGET = 180


def run_goalpost(bench: Bench, name: str) -> Record:
    course = COURSES[name]
    result = bench.solve(BENCHES / "problems" / course.folder / f"{name}.goal", {}, BUDGET)
    error = course.error({goal: each["value"] for goal, each in result["goals"].items()})
    return {key: result[key] for key in ("status", "wall", "megabytes")} | {"error": error}


def run_ngsolve(bench: Bench, name: str, resolution: Record) -> Record:
    job = {"name": name, "resolution": resolution, "threads": bench.threads}
    (record,) = bench.peer("with_ngsolve", job)
    return record | {"error": COURSES[name].error(record["values"])}


def compare(bench: Bench, name: str) -> tuple[float, list[str]]:
    """goalpost's time over NGSolve's, and a row. Nothing is random, so seeds only repeat a run."""
    resolution, tolerance = json.loads(RESOLUTIONS.read_text())[name], COURSES[name].tolerance
    theirs = bench.each_seed(f"{name}, NGSolve", lambda _: run_ngsolve(bench, name, resolution))
    ours = bench.each_seed(f"{name}, goalpost", lambda _: run_goalpost(bench, name))
    solved = meet(ours, tolerance)
    slower = ratio(median(ours, "wall"), median(theirs, "wall")) if solved else math.inf
    row = [name, str(resolution["order"])]
    for runs in (theirs, ours):
        row += [number(median(runs, key)) for key in ("error", "megabytes")] + [
            spread(runs, "wall")
        ]
    return slower, [*row, number(slower) if solved else "not solved"]


def race(folder: str, bench: Bench) -> None:
    names = [name for name, course in COURSES.items() if course.folder == folder]
    names = [bench.only] if bench.only in names else names
    ratios, rows = zip(*(compare(bench, name) for name in names), strict=True)
    header = ["Problem", "Order", "NGSolve's error", "MB", "Seconds", "goalpost's error", "MB"]
    header += ["Seconds", "Ratio"]
    middle = math.nan if any(map(math.isnan, ratios)) else statistics.median(ratios)
    last = ["**median**", *[""] * (len(header) - 2), number(middle)]
    show(header, [*rows, last])
