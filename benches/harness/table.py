"""Medians, spreads and Markdown. A failed measurement has no records, and its median is NaN."""

import math
import statistics
from typing import TextIO

from harness.bench import Record


def median(records: list[Record], key: str) -> float:
    values = [record[key] for record in records]
    # A diverged seed is the worst one, not one to leave out.
    return statistics.median([math.inf if math.isnan(v) else v for v in values] or [math.nan])


def number(value: float) -> str:
    if math.isnan(value):
        return "failed"
    if value >= 100 and value < 1e5:
        return f"{value:.0f}"
    if value >= 0.01 and value < 100:
        return f"{value:.3g}"
    return f"{value:.1e}".replace("e-0", "e-").replace("e+0", "e")


def spread(records: list[Record], key: str, scale: float = 1) -> str:
    """The median, and in brackets the least and the greatest value."""
    values = sorted(scale * record[key] for record in records)
    middle = number(scale * median(records, key))
    if not values or number(values[0]) == number(values[-1]):
        return middle
    return f"{middle} ({number(values[0])} to {number(values[-1])})"


def ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.inf


def show(header: list[str], rows: list[list[str]], file: TextIO | None = None) -> None:
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    print(*lines, "", sep="\n", file=file, flush=True)
