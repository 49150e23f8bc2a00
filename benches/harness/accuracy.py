"""The sections that weigh the error in J against time."""

import math

from harness.bench import Bench, Record
from harness.recipes import EQUAL_TIME, MODULES, RACE
from harness.table import median, number, ratio, show, spread

TITLES = {
    "case1": "Case 1",
    "torsion": "Torsion of a square",
    "l_shape": "L-shape",
    "case3": "Case 3",
    "ten_dimensions": "Ten dimensions",
}
# Out of reach, so that the clock ends the run.
NO_TOLERANCE = 1e-13


def race(bench: Bench) -> None:
    rows = [
        *race_rows(bench, "ScimBa", 1e-8, ["process", "training"]),
        *race_rows(bench, "jinns", 1e-6, ["process"]),
        *race_rows(bench, "DeepXDE", None, ["process"]),
    ]
    header = [
        "Peer",
        "To an error of",
        "Peer's error",
        "Peer, s",
        "goalpost's error",
        "goalpost, s",
    ]
    show("Time to a given error on case 1", [*header, "Times faster"], rows)


def race_rows(bench: Bench, peer: str, error: float | None, clocks: list[str]) -> list[list[str]]:
    """Without an `error`, the peer trains for as long as it may and goalpost must match it."""

    def run_peer(seed: int) -> Record:
        job = {"name": "case1", "seeds": [seed], "seconds": bench.cap, "target": error}
        (record,) = bench.peer(MODULES[peer], RACE[peer] | job)
        return record | {"process": record["wall"] - record["scoring"]}

    theirs = bench.each_seed(f"race, {peer}", run_peer)
    tolerance = error or median(theirs, "error")
    ours: list[Record] = []
    if math.isfinite(tolerance):
        settings = {"tolerance": tolerance, "time_limit": bench.cap}
        ours = bench.each_seed(
            f"race, goalpost against {peer}", lambda seed: bench.goalpost("case1", seed, settings)
        )
    rows = []
    for clock in clocks:
        faster = ratio(median(theirs, clock), median(ours, "wall"))
        # Being quick counts for nothing without the accuracy.
        missed = median(ours, "error") > tolerance
        bound = "over " if median(theirs, "error") > tolerance and ours else ""
        cells = [spread(theirs, "error"), spread(theirs, clock), spread(ours, "error")]
        cells += [spread(ours, "wall"), "not reached" if missed else bound + number(faster)]
        rows.append([f"{peer}, {clock}", number(tolerance), *cells])
    return rows


def goalpost_in_budget(bench: Bench, problem: str) -> list[Record]:
    settings = {"tolerance": NO_TOLERANCE, "time_limit": bench.budget}
    return bench.each_seed(
        f"equal time, {problem}, goalpost", lambda seed: bench.goalpost(problem, seed, settings)
    )


def peer_in_budget(bench: Bench, problem: str, peer: str) -> list[Record]:
    job = EQUAL_TIME[problem][peer] | {"name": problem, "seconds": bench.budget}
    return bench.measure(f"equal time, {problem}, {peer}", lambda: bench.peer(MODULES[peer], job))


def equal_time(bench: Bench) -> None:
    rows = []
    for problem in [bench.only] if bench.only in EQUAL_TIME else EQUAL_TIME:
        peers = [peer_in_budget(bench, problem, peer) for peer in MODULES]
        ours = goalpost_in_budget(bench, problem)
        best = min(median(records, "error") for records in peers) if all(peers) else math.nan
        smaller = ratio(best, median(ours, "error"))
        errors = [spread(records, "error") for records in (*peers, ours)]
        cells = [spread(ours, "bar"), spread(ours, "wall"), number(smaller)]
        rows.append([TITLES[problem], *errors, *cells])
    header = ["Problem", *MODULES, "goalpost", "Its bar", "Its time, s", "Times smaller"]
    show(f"Relative error in J after {bench.budget:g} s", header, rows)


def finite_elements(bench: Bench) -> None:
    def row(problem: str) -> list[str]:
        job = {"name": problem}
        theirs = bench.measure(f"P4, {problem}", lambda: bench.peer("finite_elements", job))
        ours = goalpost_in_budget(bench, problem)
        cells = [spread(theirs, key) for key in ("unknowns", "error", "seconds")]
        return [TITLES[problem], *cells, spread(ours, "error"), spread(ours, "wall")]

    header = ["Problem", "Unknowns", "P4's error", "P4, s", "goalpost's error", "goalpost, s"]
    show("P4 finite elements", header, [row(name) for name in ("case1", "torsion", "l_shape")])
