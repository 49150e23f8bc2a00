"""Shapes. `text` is goalpost's form. `depth` is positive inside, and near a shape's surface it is
about the distance from it."""

import math
from dataclasses import dataclass
from itertools import pairwise

Point = tuple[float, ...]


def vector(point: Point) -> str:
    return f"[{', '.join(map(str, point))}]"


def between(start: Point, end: Point, share: float) -> Point:
    return tuple(a + share * (b - a) for a, b in zip(start, end, strict=True))


def share_along(start: Point, end: Point, point: Point) -> float:
    """Where the point's foot lies on the line from start (0) to end (1)."""
    product = sum((p - a) * (b - a) for a, b, p in zip(start, end, point, strict=True))
    return product / math.dist(start, end) ** 2


@dataclass(frozen=True)
class Box:
    low: Point
    high: Point

    def text(self) -> str:
        return f"box({', '.join(f'{a}..{b}' for a, b in zip(self.low, self.high, strict=True))})"

    def depth(self, point: Point) -> float:
        return min(min(p - a, b - p) for a, b, p in zip(self.low, self.high, point, strict=True))

    @property
    def corners(self) -> tuple[Point, ...]:
        (left, bottom), (right, top) = self.low, self.high
        return (left, bottom), (right, bottom), (right, top), (left, top)


@dataclass(frozen=True)
class Polygon:
    """The corners run anticlockwise."""

    corners: tuple[Point, ...]

    def text(self) -> str:
        return f"polygon({', '.join(map(vector, self.corners))})"

    def depth(self, point: Point) -> float:
        distance, inside = math.inf, False
        for a, b in pairwise((*self.corners, self.corners[0])):
            nearest = between(a, b, min(max(share_along(a, b, point), 0), 1))
            distance = min(distance, math.dist(point, nearest))
            if (a[1] > point[1]) != (b[1] > point[1]):
                inside ^= point[0] < between(a, b, (point[1] - a[1]) / (b[1] - a[1]))[0]
        return distance if inside else -distance


@dataclass(frozen=True)
class Ellipse:
    """Also a disc, an ellipsoid or a ball."""

    center: Point
    radii: Point

    @property
    def is_round(self) -> bool:
        return len(set(self.radii)) == 1

    def text(self) -> str:
        round_name, name = ("disc", "ellipse") if len(self.radii) == 2 else ("ball", "ellipsoid")
        if self.is_round:
            return f"{round_name}(center = {vector(self.center)}, radius = {self.radii[0]})"
        return f"{name}(center = {vector(self.center)}, radii = {vector(self.radii)})"

    def depth(self, point: Point) -> float:
        unit = [(p - c) / r for p, c, r in zip(point, self.center, self.radii, strict=True)]
        return (1 - math.hypot(*unit)) * min(self.radii)


@dataclass(frozen=True)
class HalfSpace:
    """Where normal . position < offset."""

    normal: Point
    offset: float

    def text(self) -> str:
        terms = [(n, name) for n, name in zip(self.normal, "xyz", strict=False) if n]
        left = " + ".join(name if n == 1 else f"{n}*{name}" for n, name in terms)
        return f"{left.replace('+ -', '- ')} < {self.offset}"

    def depth(self, point: Point) -> float:
        height = sum(n * p for n, p in zip(self.normal, point, strict=True))
        return (self.offset - height) / math.hypot(*self.normal)


@dataclass(frozen=True)
class Cylinder:
    start: Point
    end: Point
    radius: float

    def text(self) -> str:
        ends = f"from = {vector(self.start)}, to = {vector(self.end)}"
        return f"cylinder({ends}, radius = {self.radius})"

    def depth(self, point: Point) -> float:
        share = share_along(self.start, self.end, point)
        radial = self.radius - math.dist(point, between(self.start, self.end, share))
        return min(radial, min(share, 1 - share) * math.dist(self.start, self.end))


@dataclass(frozen=True)
class Extrusion:
    section: Polygon | Ellipse
    bottom: float
    top: float

    def text(self) -> str:
        return f"extrude({self.section.text()}, {self.bottom}..{self.top})"

    def depth(self, point: Point) -> float:
        return min(self.section.depth(point[:2]), point[2] - self.bottom, self.top - point[2])


Shape = Box | Polygon | Ellipse | HalfSpace | Cylinder | Extrusion
