"""The sections on torsion of a cube in many dimensions."""

from harness.accuracy import goalpost_in_budget
from harness.bench import Bench
from harness.recipes import IN_HIGH_DIMENSIONS, MODULES
from harness.table import median, number, ratio, show, spread
from harness.trained import stored


def against_peers(bench: Bench) -> None:
    peers = [peer for peer in MODULES if any(peer in stored(name) for name in IN_HIGH_DIMENSIONS)]
    rows = []
    for name in IN_HIGH_DIMENSIONS:
        errors = {peer: record["error"] for peer, record in stored(name).items()}
        ours = goalpost_in_budget(bench, name)
        cells = [number(errors[peer]) if peer in errors else "not run" for peer in peers]
        cells += [spread(ours, key) for key in ("error", "bar", "wall")]
        rows.append([name, *cells, number(ratio(min(errors.values()), median(ours, "error")))])
    show(["Problem", *peers, "goalpost", "Its bar", "Its time, s", "Times smaller"], rows)
