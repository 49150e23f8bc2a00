"""The sections that make a problem ten times as large."""

import math
from itertools import product
from pathlib import Path

from harness.bench import BENCHES, Bench, Failure, Record
from harness.courses import COURSES
from harness.table import median, number, ratio, show, spread
from parts.named import FLUX, across, box, disc
from parts.part import Part
from parts.script import script

BUDGET = 120
# Five rounds of three steps each: u, the adjoint and the estimate.
FIXED_RANK = {"network.rank": 8, "tolerance": "none", "step_limit": 15}
COSTS = ("seconds", "wall", "megabytes")


def run(bench: Bench, path: Path, settings: Record, true: float) -> Record:
    result = bench.solve(path, settings | {"time_limit": BUDGET}, BUDGET)
    if result["status"] != "converged":
        raise Failure(result["reason"])
    (goal,) = result["goals"].values()
    return {key: result[key] for key in COSTS} | {"error": abs(goal["value"] / true - 1)}


def rows(sizes: dict[str, list[Record]]) -> list[list[str]]:
    small, large = sizes.values()
    table = [
        [size, *(spread(runs, key) for key in ("error", *COSTS))] for size, runs in sizes.items()
    ]
    factors = [number(ratio(median(large, key), median(small, key))) for key in COSTS]
    return [*table, ["**ratio**", "", *factors]]


def header(size: str) -> list[str]:
    return [size, "Error", "Solving, s", "Process, s", "Peak memory, MB"]


def holes(bench: Bench) -> None:
    def plate(columns: int, count: int) -> list[Record]:
        cells = product(range(columns), range(count // columns))
        cuts = tuple(disc(0.36, i + 0.5, k + 0.5) for i, k in cells)
        shape = box((0, columns), (0, count // columns))
        path = bench.scripts("holes") / f"{count}.goal"
        path.write_text(script(Part(2, (shape,), cuts, across(columns), {"G": FLUX})))
        # By symmetry every cell conducts alike, and as much as a square of sixteen.
        true = COURSES["sixteen_holes"].values["G"] * count / columns**2
        return bench.each_seed(f"{count} holes", lambda _: run(bench, path, {}, true))

    show(header("Holes"), rows({"16": plate(4, 16), "160": plate(16, 160)}))


def swinging_source(end: float) -> float:
    rate, swing = math.pi**2, 2 * math.pi
    forced = rate * math.sin(swing * end) - swing * math.cos(swing * end)
    return (forced + swing * math.exp(-rate * end)) / (rate**2 + swing**2)


SPANS = {
    "long_run": ("a swinging source", swinging_source),
    "long_wave": ("a wave that goes round", lambda end: math.sin(1 - end)),
}


def span(bench: Bench) -> None:
    def until(name: str, end: int) -> list[Record]:
        path, true = BENCHES / "problems/time" / f"{name}.goal", SPANS[name][1](end)
        return bench.each_seed(f"{name} to {end}", lambda _: run(bench, path, {"span": end}, true))

    for name, (title, _) in SPANS.items():
        sizes = {str(end): until(name, end) for end in (20, 200)}
        show(header(f"Span of {title}"), rows(sizes))


def dimension(bench: Bench) -> None:
    def cube(name: str) -> list[Record]:
        return bench.each_seed(f"{name}, fixed rank", lambda s: bench.goalpost(name, s, FIXED_RANK))

    show(header("Dimension"), rows({"10": cube("torsion_10d"), "100": cube("torsion_100d")}))
