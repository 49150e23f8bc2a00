"""What random plane parts and bodies share: tidy numbers, conductivities, conditions and goals."""

import math
import random
from collections.abc import Callable
from typing import TypeVar

from parts.part import Average, Condition, Goal, Integral, OnBoundary, Part, Probe, Side
from parts.shapes import Ellipse, Point, Polygon, Shape

T = TypeVar("T")
GOAL_KINDS = ("integral", "average", "flux", "resistance", "probe")
ATTEMPTS = 200


class NoRoom(Exception):
    """What was drawn so far leaves no place for the next item."""


def tidy(value: float) -> float:
    return float(f"{value:.4g}")


def tidy_point(*coordinates: float) -> Point:
    return tuple(map(tidy, coordinates))


class Draw(random.Random):
    def number(self, low: float, high: float) -> float:
        return tidy(self.uniform(low, high))

    def magnitude(self, low: float, high: float) -> float:
        return tidy(low * (high / low) ** self.random())

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def until(self, make: Callable[[], T], suits: Callable[[T], bool]) -> T:
        for _ in range(ATTEMPTS):
            if suits(item := make()):
                return item
        raise NoRoom

    def ellipse(self, center: Point, radius: float) -> Ellipse:
        shares = [self.uniform(0.4, 1) for _ in center] if self.chance(0.5) else [1.0] * len(center)
        return Ellipse(tidy_point(*center), tidy_point(*(radius * share for share in shares)))

    def polygon(self, center: Point, radius: float) -> Polygon:
        count, turn, corners = self.randint(3, 6), self.uniform(0, math.tau), []
        for i in range(count):
            angle = turn + math.tau * (i + self.uniform(-0.15, 0.15)) / count
            reach = radius * self.uniform(0.65, 1)
            x, y = center[0] + reach * math.cos(angle), center[1] + reach * math.sin(angle)
            corners.append(tidy_point(x, y))
        return Polygon(tuple(corners))

    def conductivities(self, count: int) -> list[float]:
        """The greatest is up to 1e4 times the least."""
        least, contrast = self.magnitude(0.02, 2), self.choice([3, 10, 100, 1000, 10_000, 10_000])
        powers = [0, 1, *(self.random() for _ in range(count - 2))][:count]
        self.shuffle(powers)
        return [tidy(least * contrast**power) for power in powers]

    def profile(self, level: float, size: float) -> str:
        """Positive data: constant, sloping or wavy."""
        slope, waves = self.number(0.1 / size, 1 / size), self.number(1 / size, 4 / size)
        forms = ["", "", f"*(2 + {slope}*y)", f"*(2 + sin({waves}*(x + y)))"]
        return f"{tidy(level)}{self.choice(forms)}"

    def condition(self, kind: str, where: Side | Shape | None, k: float, size: float) -> Condition:
        """`k` and `size` are typical of the part, and keep Biot's number between 0.03 and 30."""
        transfer = self.magnitude(0.03 * k / size, 30 * k / size)
        match kind:
            case "hot":
                return Condition(where, value=self.profile(self.choice([1, 1, 20, 100]), size))
            case "cold":
                return Condition(where, value="0")
            case "heated":
                return Condition(where, inflow=self.profile(k / size, size))
            case "warmed":
                return Condition(where, transfer=transfer, inflow=self.profile(transfer, size))
            case "cooled":
                return Condition(where, transfer=transfer)
            case _:
                return Condition(where)

    def goal(self, kind: str, part: Part, region: Callable[[], Shape], point: Point) -> Goal:
        match kind:
            case "integral":
                return Integral()
            case "average":
                return Average(region())
            case "probe":
                return Probe(point)
        # A flux that the condition prescribes would be no test.
        free = [i for i, each in enumerate(part.conditions) if each.value or each.transfer]
        return OnBoundary("flux" if kind == "flux" else "resistance", self.choice(free))

    def goal_kinds(self, seed: int) -> list[str]:
        """The kinds take turns, and some parts have a second goal."""
        first = GOAL_KINDS[seed % len(GOAL_KINDS)]
        others = [kind for kind in GOAL_KINDS if kind != first]
        return [first, self.choice(others)] if self.chance(0.25) else [first]


def first_that_fits(name: str, make: Callable[[Draw], Part]) -> Part:
    draw = Draw(name)
    while True:
        try:
            return make(draw)
        except NoRoom:
            continue
