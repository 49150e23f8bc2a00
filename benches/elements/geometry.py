"""A part in OpenCASCADE, cut along every interface and with its boundary named."""

import math
from collections import Counter
from functools import reduce
from operator import add
from typing import Any

from netgen import occ

from elements.solids import solid
from parts.part import Part, Side
from parts.shapes import Point, Shape

# Of the part's reach: nearer than this, a point lies on a surface.
TOUCHING = 1e-6


class Geometry:
    """The part cut into pieces `piece0`, ... of constant data, with the boundaries `on0`, ..."""

    def __init__(self, part: Part) -> None:
        self.part = part
        domain = reduce(add, (solid(shape, 0) for shape in part.solids))
        low, high = (tuple(corner[i] for i in range(3)) for corner in domain.bounding_box)
        self.extent = math.dist(low, high)
        self.reach = 2 * (math.hypot(*low) + self.extent)
        if part.cuts:
            domain -= occ.Compound([solid(cut, self.reach) for cut in part.cuts])
        sides = [each.where for each in part.conditions if isinstance(each.where, Side)]
        pieces = self.split(domain, part.regions)
        self.holders = [holders for _, holders in pieces]
        for index, (piece, _) in enumerate(pieces):
            self.cells(piece).name = f"piece{index}"
        windows = [self.window(domain, side) for side in sides if side.window]
        parts = [piece for piece, _ in pieces] + [facet for each in windows for facet in each]
        self.shape = occ.Glue(parts) if len(parts) > 1 else domain
        self.boundary = self.name_boundary()

    def cells(self, shape: Any) -> Any:
        return shape.faces if self.part.dim == 2 else shape.solids

    def facets(self, shape: Any) -> Any:
        return shape.edges if self.part.dim == 2 else shape.faces

    def split(self, domain: Any, regions: list[Shape]) -> list[tuple[Any, set[Shape]]]:
        """The pieces, each with the regions that hold it."""
        pieces: list[tuple[Any, set[Shape]]] = [(domain, set())]
        for region in regions:
            knife = solid(region, self.reach)
            inside = [(piece * knife, holders | {region}) for piece, holders in pieces]
            outside = [(piece - knife, holders) for piece, holders in pieces]
            pieces = [each for each in inside + outside if len(self.cells(each[0]))]
        return pieces

    def window(self, domain: Any, side: Side) -> list[Any]:
        assert side.window
        knife, whole = solid(side.window, self.reach), Side(side.axis, side.at)
        common = [facet * knife for facet in self.facets(domain) if self.lies_on(facet, whole)]
        return [facet for shape in common for facet in self.facets(shape)]

    def samples(self, shape: Any) -> list[Point]:
        points = [vertex.p for vertex in shape.vertices]
        edges = [edge for edge in shape.edges if edge.mass > TOUCHING * self.reach]
        points += [edge.Value(sum(edge.parameter_interval) / 2) for edge in edges]
        return [(point.x, point.y, point.z)[: self.part.dim] for point in points]

    def lies_on(self, shape: Any, where: Side | Shape | None) -> bool:
        def distance(point: Point) -> float:
            if isinstance(where, Side):
                outside = -where.window.depth(point) if where.window else 0
                return max(abs(point[where.axis] - where.at), outside)
            return abs(where.depth(point)) if where else 0

        return all(distance(point) < TOUCHING * self.reach for point in self.samples(shape))

    def name_boundary(self) -> dict[Any, int]:
        """Also gives the condition of each facet of the boundary."""
        uses = Counter(facet for cell in self.cells(self.shape) for facet in set(self.facets(cell)))
        boundary = {}
        for facet, count in uses.items():
            if count == 1:
                claims = [self.lies_on(facet, each.where) for each in self.part.conditions]
                boundary[facet] = claims.index(True)
            facet.name = f"on{boundary[facet]}" if count == 1 else "interface"
        return boundary
