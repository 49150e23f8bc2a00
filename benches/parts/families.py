"""The families of random parts: their seeds, tolerances and stored references."""

import csv
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from parts.part import Part
from parts.random_body import body
from parts.random_plane import plane_part
from parts.script import script

FOLDER = Path(__file__).resolve().parent.parent / "references"


@dataclass(frozen=True)
class Reference:
    value: float
    uncertainty: float


@dataclass(frozen=True)
class Family:
    name: str
    part: Callable[[int], Part]
    tuning: range
    held_out: range
    tolerances: tuple[float, ...]
    # Of the runs that are cut short.
    step_limits: tuple[int, ...]
    time_limit: float

    @property
    def file(self) -> Path:
        return FOLDER / f"{self.name}.csv"

    def tolerance(self, seed: int) -> float:
        return self.tolerances[seed % len(self.tolerances)]

    def seeds(self, choice: str) -> list[int]:
        """`tuning`, `held_out`, or a list such as `3,10-19`."""
        if choice in ("tuning", "held_out"):
            return list(getattr(self, choice))
        spans = [[int(end) for end in span.split("-")] for span in choice.split(",")]
        return [seed for span in spans for seed in range(span[0], span[-1] + 1)]

    def rows(self) -> list[dict[str, str]]:
        return (
            list(csv.DictReader(self.file.read_text().splitlines())) if self.file.exists() else []
        )

    def references(self, seed: int) -> dict[str, Reference]:
        rows = [row for row in self.rows() if int(row["seed"]) == seed]
        if {row["script"] for row in rows} != {fingerprint(self.part(seed))}:
            remedy = f"python -m elements.references {self.name} {seed}"
            raise ValueError(f"{self.file.name} has no reference for this part; run {remedy}")
        return {row["goal"]: Reference(float(row["value"]), float(row["within"])) for row in rows}


def fingerprint(part: Part) -> str:
    """Ties a reference to its part, so that a change to the generator cannot go unseen."""
    return f"{zlib.crc32(script(part).encode()):08x}"


PARTS = Family(
    "parts",
    plane_part,
    tuning=range(60),
    held_out=range(1000, 1200),
    tolerances=(1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7),
    step_limits=(1, 2, 3, 4, 5, 6, 8),
    time_limit=30,
)
BODIES = Family(
    "bodies",
    body,
    tuning=range(10),
    held_out=range(1000, 1042),
    tolerances=(1e-2, 1e-3, 1e-4),
    step_limits=(1, 2, 3, 4),
    time_limit=90,
)
FAMILIES = {family.name: family for family in (PARTS, BODIES)}
