"""Computes the references of random parts, and stores them in benches/references."""

import argparse
import csv
import math
import time
from dataclasses import dataclass

from elements.conduction import Conduction, solve
from elements.meshing import Resolution
from parts.families import FAMILIES, Family, fingerprint


@dataclass(frozen=True)
class Plan:
    # Order, layers and sizes all differ from one level to the next, so that no error is shared.
    levels: list[Resolution]
    # A further level is solved while the last two differ by more than this share.
    aim: float
    # Two levels can agree by chance, so no uncertainty is stated as less than this share.
    least: float
    # Past this many unknowns, a tenth of the part's tolerance will do for the aim.
    costly: float = math.inf


PLANS = {
    "parts": Plan(
        [
            Resolution(8, 12, 0.3, size=0.1, per_radius=2.5, at_probes=0.01, at_corners=0.5),
            Resolution(10, 15, 0.3, size=0.09, per_radius=2.7, at_probes=0.009, at_corners=0.45),
            Resolution(12, 20, 0.3, size=0.06, per_radius=3.5, at_probes=0.007, at_corners=0.3),
        ],
        aim=3e-9,
        least=5e-11,
    ),
    "bodies": Plan(
        [
            Resolution(3, 2, 0.2, size=0.23, per_radius=1.25, at_probes=0.055, at_corners=0.21),
            Resolution(4, 3, 0.2, size=0.22, per_radius=1.3, at_probes=0.05, at_corners=0.2),
            Resolution(5, 4, 0.2, size=0.21, per_radius=1.35, at_probes=0.045, at_corners=0.19),
            Resolution(6, 4, 0.18, size=0.2, per_radius=1.4, at_probes=0.04, at_corners=0.18),
        ],
        aim=1e-5,
        least=2e-6,
        costly=50_000,
    ),
}


def rows_of(family: Family, seed: int) -> list[dict[str, str]]:
    part, plan = family.part(seed), PLANS[family.name]
    values = solve(part, plan.levels[0])
    for level in plan.levels[1:]:
        solution = Conduction(part, level)
        coarse, values = values, solution.goals()
        changes = {goal: abs(coarse[goal] / value - 1) for goal, value in values.items()}
        aim = plan.aim if solution.u.space.ndof < plan.costly else family.tolerance(seed) / 10
        if max(changes.values()) <= aim:
            break
    common = {"seed": str(seed), "script": fingerprint(part)}
    within = {goal: max(changes[goal], plan.least) * abs(values[goal]) for goal in values}
    return [
        common | {"goal": goal, "value": f"{value:.13g}", "within": f"{within[goal]:.1e}"}
        for goal, value in values.items()
    ]


def store(family: Family, seed: int, new: list[dict[str, str]]) -> None:
    rows = [row for row in family.rows() if int(row["seed"]) != seed] + new
    with family.file.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(new[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(sorted(rows, key=lambda row: int(row["seed"])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("seeds", help="tuning, held_out, or a list such as 3,10-19")
    options = parser.parse_args()
    family = FAMILIES[options.family]
    for seed in family.seeds(options.seeds):
        start = time.process_time()
        rows = rows_of(family, seed)
        store(family, seed, rows)
        worst = max(float(row["within"]) / abs(float(row["value"])) for row in rows)
        print(f"{seed}: within {worst:.0e}, {time.process_time() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main()
