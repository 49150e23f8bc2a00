"""Whether plane curves are in general position: they cross, or they keep their distance."""

import math
from functools import cache
from itertools import pairwise

from parts.shapes import Box, Ellipse, Point, Polygon, Shape, between

SAMPLES_A_SIDE = 24
SAMPLES_ROUND = 72


@cache
def outline(shape: Shape) -> list[Point]:
    if isinstance(shape, Ellipse):
        (x, y), (a, b) = shape.center, shape.radii
        angles = (math.tau * i / SAMPLES_ROUND for i in range(SAMPLES_ROUND))
        return [(x + a * math.cos(angle), y + b * math.sin(angle)) for angle in angles]
    sides = pairwise((*corners(shape), *corners(shape)[:1]))
    return [between(a, b, i / SAMPLES_A_SIDE) for a, b in sides for i in range(SAMPLES_A_SIDE)]


def corners(shape: Shape) -> tuple[Point, ...]:
    return shape.corners if isinstance(shape, Box | Polygon) else ()


def grazes(shape: Shape, other: Shape, margin: float) -> bool:
    """Whether the shape's outline has a corner or turns back within `margin` of the other's."""
    depths = [other.depth(point) for point in outline(shape)]
    triples = zip(depths[-1:] + depths[:-1], depths, depths[1:] + depths[:1], strict=True)
    turns = [here for before, here, after in triples if (here - before) * (after - here) <= 0]
    return any(abs(depth) < margin for depth in turns + [other.depth(c) for c in corners(shape)])


def is_clear(shape: Shape, others: list[Shape], margin: float) -> bool:
    return not any(grazes(shape, each, margin) or grazes(each, shape, margin) for each in others)
