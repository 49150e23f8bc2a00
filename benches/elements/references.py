"""Computes the references of random parts, and stores them in benches/references."""

import argparse
import csv
import time

from elements.conduction import solve
from elements.meshing import Resolution
from parts.families import FAMILIES, Family, fingerprint

# Order, layers and element sizes all differ from one level to the next, so that no error is shared.
LEVELS = {
    "parts": [
        Resolution(8, 12, 0.3, size=0.1, per_radius=2.5, at_probes=0.01, at_corners=0.5),
        Resolution(10, 15, 0.3, size=0.09, per_radius=2.7, at_probes=0.009, at_corners=0.45),
        Resolution(12, 20, 0.3, size=0.06, per_radius=3.5, at_probes=0.007, at_corners=0.3),
    ],
}
# A further level is solved while the last two differ by more than this share.
AIM = {"parts": 3e-9}
# Two levels can agree by chance, so no uncertainty is stated as less than this share.
LEAST = {"parts": 5e-11}


def rows_of(family: Family, seed: int) -> list[dict[str, str]]:
    part = family.part(seed)
    first, *others = LEVELS[family.name]
    values = solve(part, first)
    for level in others:
        coarse, values = values, solve(part, level)
        changes = {goal: abs(coarse[goal] / value - 1) for goal, value in values.items()}
        if max(changes.values()) <= AIM[family.name]:
            break
    common = {"seed": str(seed), "script": fingerprint(part)}
    within = {goal: max(changes[goal], LEAST[family.name]) * abs(values[goal]) for goal in values}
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
