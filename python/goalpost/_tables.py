"""The program's CSV as a dictionary of columns, which `pandas.DataFrame` takes."""

import csv
import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

Table = dict[str, NDArray[Any]]
# These are names, even where they look like numbers: a goal may be called `inf`.
TEXT = ("goal", "status", "folder", "reason")


def read(text: str) -> Table:
    # A run that is still going may have left half a row.
    header, *rows = csv.reader(io.StringIO(text[: text.rfind("\n") + 1]))
    return {name: column(name, [row[i] for row in rows]) for i, name in enumerate(header)}


def column(name: str, cells: list[str]) -> NDArray[Any]:
    for kind in () if name in TEXT else (int, float):
        try:
            return np.array([cell or "nan" for cell in cells], dtype=kind)
        except (ValueError, OverflowError):
            continue
    return np.array(cells, dtype=str)


def write(header: list[str], rows: NDArray[np.float64]) -> str:
    return "\n".join(",".join(map(str, row)) for row in [header, *rows.tolist()]) + "\n"
