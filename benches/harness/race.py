"""The section that times every solver to a given error on the paper's case 1."""

import math

from harness.bench import Bench, Record, meet
from harness.recipes import MODULES, RACE
from harness.table import median, number, ratio, show, spread

ORDINARY, NEAR_ROUND_OFF = 1e-8, 1e-13
LAYOUTS = ("auto", "subdomains", "separable")
# The error at which a peer stops. Without one it goes as far as it can.
AIMS = {"ScimBa, ANaGRAM": ORDINARY, "ScimBa, DSGNAR": ORDINARY, "jinns": 1e-6}
CLOCKS = ("solving", "process")


def peer(bench: Bench, name: str) -> list[Record]:
    def run(seed: int) -> Record:
        job = {"name": "case1", "seeds": [seed], "seconds": bench.cap, "target": AIMS.get(name)}
        (record,) = bench.peer(MODULES[name.split(",")[0]], RACE[name] | job)
        process = record["wall"] - record["scoring"]
        return record | {"solving": record["training"], "process": process}

    return bench.each_seed(f"race, {name}", run)


def goalpost(bench: Bench, layout: str, tolerance: float) -> list[Record]:
    def run(seed: int) -> Record:
        settings = {"tolerance": tolerance, "time_limit": bench.budget, "network.layout": layout}
        record = bench.goalpost("case1", seed, settings)
        return record | {"solving": record["seconds"], "process": record["wall"]}

    return bench.each_seed(f"race, goalpost, {layout} to {tolerance:g}", run)


def quickest(bench: Bench, tolerance: float, clock: str) -> float:
    layouts = (goalpost(bench, layout, tolerance) for layout in LAYOUTS)
    times = (median(runs, clock) for runs in layouts if meet(runs, tolerance))
    return min(times, default=math.inf)


def race(bench: Bench) -> None:
    def measured(runs: list[Record]) -> list[str]:
        return [spread(runs, key) for key in ("error", *CLOCKS)]

    rows = []
    for name in RACE:
        runs = peer(bench, name)
        tolerance = NEAR_ROUND_OFF if name == "FastLSQ" else ORDINARY
        times = [(median(runs, clock), quickest(bench, tolerance, clock)) for clock in CLOCKS]
        # A peer that stopped short of our accuracy would have needed longer.
        over = "over " if median(runs, "error") > tolerance else ""
        leads = [over + number(ratio(*t)) if t[1] < math.inf else "not reached" for t in times]
        rows.append([name, number(AIMS[name]) if name in AIMS else "", *measured(runs), *leads])
    for tolerance in (ORDINARY, NEAR_ROUND_OFF):
        for layout in LAYOUTS:
            runs = goalpost(bench, layout, tolerance)
            aim = number(tolerance) + ("" if meet(runs, tolerance) else ", not met")
            rows.append([f"goalpost, `{layout}`", aim, *measured(runs), "", ""])
    header = ["Solver", "Aim", "Error", "Solving, s", "Process, s"]
    show([*header, "goalpost's lead in solving", "In the process"], rows)
