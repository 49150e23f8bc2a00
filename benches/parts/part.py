"""A part: -div(k grad u) + flow . grad u + reaction u = f, with conditions and goals."""

from dataclasses import dataclass
from typing import Literal

from parts.shapes import Point, Shape

# An expression in x, y and z that both goalpost and Python read.
Formula = str


@dataclass(frozen=True)
class Side:
    """The boundary in the plane where the coordinate `axis` is `at`, or its part in a window."""

    axis: int
    at: float
    window: Shape | None = None


@dataclass(frozen=True)
class Condition:
    """With a `value`, u equals it. Otherwise k dn(u) + transfer u = inflow."""

    # A shape is one of the part's cuts. None is all that no other condition claims.
    where: Side | Shape | None
    value: Formula | None = None
    transfer: float = 0
    inflow: Formula = "0"


@dataclass(frozen=True)
class Integral:
    """Of u over the whole part."""

    factor: float = 1


@dataclass(frozen=True)
class Average:
    region: Shape


@dataclass(frozen=True)
class OnBoundary:
    """The integral of k dn(u), its inverse, or the mean of u, where a condition applies."""

    kind: Literal["flux", "resistance", "mean"]
    condition: int
    factor: float = 1


@dataclass(frozen=True)
class Probe:
    point: Point


Goal = Integral | Average | OnBoundary | Probe


@dataclass(frozen=True)
class Part:
    dim: int
    # The domain is the union of the solids, without the cuts.
    solids: tuple[Shape, ...]
    cuts: tuple[Shape, ...]
    # The last one applies to the rest of the boundary. No two that fix u may touch.
    conditions: tuple[Condition, ...]
    goals: dict[str, Goal]
    # The first material that holds a point gives k there, and `conductivity` is k elsewhere.
    materials: tuple[tuple[Shape, float], ...] = ()
    conductivity: float = 1
    source: Formula = "0"
    heated: Shape | None = None
    flow: Point = ()
    reaction: float = 0

    def conductivity_at(self, point: Point) -> float:
        return next((k for shape, k in self.materials if shape.depth(point) > 0), self.conductivity)

    def depth(self, point: Point) -> float:
        inside = max(solid.depth(point) for solid in self.solids)
        return min([inside, *(-cut.depth(point) for cut in self.cuts)])

    @property
    def regions(self) -> list[Shape]:
        """The shapes at whose surfaces the data or a goal's weight jumps."""
        shapes = [shape for shape, _ in self.materials] + ([self.heated] if self.heated else [])
        shapes += [goal.region for goal in self.goals.values() if isinstance(goal, Average)]
        return list(dict.fromkeys(shapes))
