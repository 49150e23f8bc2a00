"""The sections that weigh the error in J against time."""

import math

from harness.bench import Bench, Record
from harness.recipes import EQUAL_TIME, NETWORKS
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


def goalpost_in_budget(bench: Bench, problem: str) -> list[Record]:
    settings = {"tolerance": NO_TOLERANCE, "time_limit": bench.budget}
    return bench.each_seed(
        f"equal time, {problem}, goalpost", lambda seed: bench.goalpost(problem, seed, settings)
    )


def peer_in_budget(bench: Bench, problem: str, peer: str) -> list[Record]:
    job = EQUAL_TIME[problem][peer] | {"name": problem, "seconds": bench.budget}
    return bench.measure(f"equal time, {problem}, {peer}", lambda: bench.peer(NETWORKS[peer], job))


def equal_time(bench: Bench) -> None:
    rows = []
    for problem in [bench.only] if bench.only in EQUAL_TIME else EQUAL_TIME:
        peers = [peer_in_budget(bench, problem, peer) for peer in NETWORKS]
        ours = goalpost_in_budget(bench, problem)
        best = min(median(records, "error") for records in peers) if all(peers) else math.nan
        smaller = ratio(best, median(ours, "error"))
        errors = [spread(records, "error") for records in (*peers, ours)]
        cells = [spread(ours, "bar"), spread(ours, "wall"), number(smaller)]
        rows.append([TITLES[problem], *errors, *cells])
    header = ["Problem", *NETWORKS, "goalpost", "Its bar", "Its time, s", "Times smaller"]
    show(header, rows)
