"""The archive of a run or a study."""

import html
import json
import math
import os
import sys
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from goalpost import _tables
from goalpost._errors import Error, InputError
from goalpost._program import call
from goalpost._tables import Table

if TYPE_CHECKING:
    import torch

Array = NDArray[np.float64]
# The digits of a double, after its first.
DIGITS = 16


@dataclass(frozen=True)
class Goal:
    """`value` is `network_value + eta`. `error_bar` is infinite where there is no bound."""

    value: float
    error_bar: float
    network_value: float
    eta: float

    def __str__(self) -> str:
        if math.isinf(self.error_bar):
            return f"{self.value:.6g} (no error bound)"
        if not self.error_bar or not math.isfinite(self.value):
            return f"{self.value!r} ± {self.error_bar:g}"
        # The value is rounded at the bar's second digit, and the bar is widened to cover that.
        value, bar = Decimal(self.value), Decimal(self.error_bar)
        place = Decimal(1).scaleb(max(bar.adjusted() - 1, value.adjusted() - DIGITS))
        shown = value.quantize(place)
        return f"{shown:g} ± {Context(2, ROUND_CEILING).plus(bar + abs(shown - value)):.1e}"


class Result:
    """Call it with points to get the solution there."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        text = self._text("result.json")
        try:
            self.record: dict[str, Any] = json.loads(text)
            self.status: str = self.record["status"]
            self.reason: str = self.record["reason"]
        except (ValueError, KeyError, TypeError) as cause:
            raise InputError(f"{self.folder / 'result.json'} is damaged: {cause!r}") from None
        self.advice: str | None = self.record.get("advice")
        # A case keeps its study alive, and with it a temporary folder.
        self._study: Result | None = None

    @property
    def is_study(self) -> bool:
        return "study" in self.record

    @property
    def goals(self) -> dict[str, Goal]:
        """Empty where a run ended before its first estimate."""
        self._expect(study=False)

        def goal(stored: dict[str, float]) -> Goal:
            # JSON has no infinity.
            bar = math.inf if stored["error_bar"] == sys.float_info.max else stored["error_bar"]
            return Goal(stored["value"], bar, stored["network_value"], stored["eta"])

        return {name: goal(stored) for name, stored in self.record["goals"].items()}

    @property
    def history(self) -> Table:
        """A row for each logged epoch and goal."""
        self._expect(study=False)
        return _tables.read(self._text("history.csv"))

    @property
    def table(self) -> Table:
        """A row for each case of a study."""
        self._expect(study=True)
        return _tables.read(self._text("study.csv"))

    def case(self, index: int) -> "Result":
        """The run in this row of a study's table."""
        case = Result(self.folder / self.table["folder"][index])
        case._study = self
        return case

    def __call__(
        self, points: ArrayLike, unknown: str | None = None, *, t: ArrayLike | None = None
    ) -> Array:
        """The solution at points whose last axis has the coordinates; NaN outside the domain.

        A vector's components make a further axis. `t` is by default the end of the span.
        """
        fields, columns = self._fields(unknown), self.evaluate(points, t=t)
        return _stack([columns[field] for field in fields])

    def gradient(
        self, points: ArrayLike, unknown: str | None = None, *, t: ArrayLike | None = None
    ) -> Array:
        """As the call, with a last axis for the derivatives along the axes of space."""
        fields, columns = self._fields(unknown), self.evaluate(points, t=t)
        slopes = [
            _stack([columns[f"d{f}_d{axis}"] for f in fields]) for axis in self._about["axes"]
        ]
        return np.stack(slopes, axis=-1)

    def evaluate(self, points: ArrayLike, *, t: ArrayLike | None = None) -> Table:
        """Every column of `goalpost eval`, the adjoints among them."""
        axes, x = list(self._about["axes"]), np.asarray(points, dtype=float)
        if len(axes) == 1 and (x.ndim < 2 or x.shape[-1] != 1):
            x = x[..., None]
        if x.shape[-1:] != (len(axes),):
            raise InputError(f"the points have the shape {x.shape}, which must end in {len(axes)}")
        if t is not None:
            if not self._about["time"]:
                raise InputError("t is given, but this problem has no time")
            x = np.stack(np.broadcast_arrays(*np.moveaxis(x, -1, 0), t), axis=-1)
            axes.append("t")
        feed = _tables.write(axes, x.reshape(-1, len(axes)))
        columns = _tables.read(call("eval", self.folder, "--points", "-", feed=feed))
        return {name: column.reshape(x.shape[:-1]) for name, column in columns.items()}

    def to_torch(self) -> "torch.nn.Module":
        """The networks of the `single` layout, from [..., coordinates] to [..., fields], in f64."""
        # Importing torch takes seconds, and nothing else here needs it.
        from goalpost._network import Model

        if self._about["model"] is None:
            remedy = "solve with `network { layout = single }`"
            raise Error(f"this solution is not one network; {remedy}")
        return Model(self._about["model"])

    def __repr__(self) -> str:
        return f"<goalpost.Result {self.status}: {'; '.join(self._lines())}>"

    def _repr_html_(self) -> str:
        lines = [*self._lines(), *filter(None, [self.advice])]
        status = f"<b>{html.escape(self.status.replace('_', ' '))}</b>"
        return f"<p>{'<br>'.join([status, *map(html.escape, lines)])}</p>"

    def _lines(self) -> list[str]:
        goals = {} if self.is_study else self.goals
        return [*(f"{name} = {goal}" for name, goal in goals.items()), self.reason]

    @cached_property
    def _about(self) -> dict[str, Any]:
        self._expect(study=False)
        return dict(json.loads(call("export", self.folder)))

    def _fields(self, unknown: str | None) -> list[str]:
        unknowns: dict[str, list[str]] = self._about["unknowns"]
        if unknown is None and len(unknowns) == 1:
            (unknown,) = unknowns
        if unknown not in unknowns:
            raise InputError(f"name one of the unknowns: {', '.join(unknowns)}")
        return unknowns[unknown]

    def _expect(self, study: bool) -> None:
        if self.is_study and not study:
            raise Error("this is a study; see its `table`, or take one run with `case(0)`")
        if study and not self.is_study:
            raise Error("this is one run, and only a study has a table of cases")

    def _text(self, name: str) -> str:
        try:
            return (self.folder / name).read_text(encoding="utf-8", errors="replace")
        except OSError as cause:
            raise InputError(f"cannot read {self.folder / name}: {cause.strerror}") from None


def _stack(components: list[Array]) -> Array:
    return components[0] if len(components) == 1 else np.stack(components, axis=-1)


def load(folder: str | os.PathLike[str]) -> Result:
    """Opens the archive of a run or a study."""
    return Result(folder)
