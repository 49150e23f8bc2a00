"""A part's mesh, which follows every interface and is graded towards corners and edges."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

import ngsolve
from netgen import meshing, occ

from elements.solids import in_space, solid
from parts.part import Part, Probe, Side
from parts.shapes import Ellipse, Point, Shape

# Of the part's reach: nearer than this, a point lies on a surface.
TOUCHING = 1e-6


@dataclass(frozen=True)
class Resolution:
    order: int
    # Layers of elements round each corner and edge, each `ratio` times as thick as the last.
    layers: int = 0
    ratio: float = 0.25
    # The largest element, as a share of the part's extent.
    size: float = 1
    # Elements for each radius of curvature.
    per_radius: float = 1.5
    # The size of the elements round a point value, as a share of the part's extent.
    at_probes: float = 1
    # The same at a corner, before the layers, as a share of the distance to the next corner.
    at_corners: float = 1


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
        self.name_boundary()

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

    def name_boundary(self) -> None:
        uses = Counter(facet for cell in self.cells(self.shape) for facet in set(self.facets(cell)))
        for facet, count in uses.items():
            claims = (self.lies_on(facet, each.where) for each in self.part.conditions)
            facet.name = f"on{list(claims).index(True)}" if count == 1 else "interface"

    def mark_singular(self, resolution: Resolution) -> None:
        """Every corner and edge, but for the seam where a smooth closed surface meets itself."""
        shapes = [*self.part.solids, *self.part.cuts, *self.part.regions]
        places = {vertex: (vertex.p.x, vertex.p.y, vertex.p.z) for vertex in self.shape.vertices}
        for vertex, place in places.items():
            through = [shape for shape in shapes if self.lies_on(vertex, shape)]
            if len(through) != 1 or not isinstance(through[0], Ellipse):
                vertex.hpref = 1
                # No element at one corner may come close to another.
                nearest = min(
                    math.dist(place, other) for other in places.values() if other != place
                )
                vertex.maxh = resolution.at_corners * nearest

    def mesh(self, resolution: Resolution) -> Any:
        if resolution.layers:
            self.mark_singular(resolution)
        parameters = meshing.MeshingParameters(
            maxh=resolution.size * self.extent, curvaturesafety=resolution.per_radius
        )
        for goal in self.part.goals.values():
            if isinstance(goal, Probe):
                parameters.RestrictH(*in_space(goal.point), resolution.at_probes * self.extent)
        geometry = occ.OCCGeometry(self.shape, dim=self.part.dim)
        mesh = ngsolve.Mesh(geometry.GenerateMesh(parameters))
        if resolution.layers:
            mesh.RefineHP(resolution.layers, resolution.ratio)
        mesh.Curve(resolution.order)
        return mesh
