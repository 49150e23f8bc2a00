"""A part's mesh, graded geometrically towards the corners and edges at which u is singular."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import ngsolve
from netgen import meshing, occ

from elements.geometry import TOUCHING, Geometry
from elements.solids import in_space
from parts.part import Condition, Part, Probe, Side
from parts.shapes import Ellipse

# The step at which the materials round an edge are sampled.
DEGREES = 5
# By dimension. High orders in space want few elements, and gain little from polishing them.
NETGEN = {2: {}, 3: {"grading": 0.6, "optsteps3d": 1, "optsteps2d": 2}}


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
    # The same at a corner before its layers are cut, as a share of the distance to the next corner.
    # In space it is the size along singular edges, as a share of the extent.
    at_corners: float = 1


def new_mesh(geometry: Geometry, resolution: Resolution) -> Any:
    part, extent = geometry.part, geometry.extent
    if resolution.layers and part.dim == 2:
        mark_corners(geometry, resolution)
        mark_outflow(geometry)
    elif resolution.layers:
        mark_edges(geometry, resolution)
    parameters = meshing.MeshingParameters(
        maxh=resolution.size * extent, curvaturesafety=resolution.per_radius, **NETGEN[part.dim]
    )
    for goal in part.goals.values():
        if isinstance(goal, Probe):
            parameters.RestrictH(*in_space(goal.point), resolution.at_probes * extent)
    mesh = ngsolve.Mesh(occ.OCCGeometry(geometry.shape, dim=part.dim).GenerateMesh(parameters))
    if resolution.layers:
        mesh.RefineHP(resolution.layers, resolution.ratio)
    mesh.Curve(resolution.order)
    return mesh


def mark_corners(geometry: Geometry, resolution: Resolution) -> None:
    """Every corner of a plane part, but for the seam at which an ellipse meets itself."""
    part = geometry.part
    places = {vertex: (vertex.p.x, vertex.p.y) for vertex in geometry.shape.vertices}
    for vertex, place in places.items():
        through = [
            s for s in (*part.solids, *part.cuts, *part.regions) if geometry.lies_on(vertex, s)
        ]
        if len(through) != 1 or not isinstance(through[0], Ellipse):
            vertex.hpref = 1
            nearest = min(math.dist(place, other) for other in places.values() if other != place)
            vertex.maxh = resolution.at_corners * nearest


def mark_outflow(geometry: Geometry) -> None:
    """The sides of the bounding box at which a flow leaves a boundary layer."""
    for axis, speed in enumerate(geometry.part.flow):
        side = Side(axis, max(point[axis] for point in geometry.samples(geometry.shape)))
        for edge in geometry.shape.edges:
            if speed > 0 and geometry.lies_on(edge, side):
                edge.hpref = 1


def mark_edges(geometry: Geometry, resolution: Resolution) -> None:
    conditions: dict[Any, set[Condition]] = {}
    for face, index in geometry.boundary.items():
        for edge in face.edges:
            conditions.setdefault(edge, set()).add(geometry.part.conditions[index])
    for edge in set(geometry.shape.edges):
        if edge.mass < TOUCHING * geometry.reach:
            continue
        if is_singular(sectors(geometry.part, edge), conditions.get(edge, set())):
            edge.hpref, edge.maxh = 1, resolution.at_corners * geometry.extent
            if len(ends := set(edge.vertices)) > 1:
                for vertex in ends:
                    vertex.hpref = 1


def sectors(part: Part, edge: Any) -> list[int]:
    """The angle in degrees that each material takes up round the middle of an edge."""
    middle = sum(edge.parameter_interval) / 2
    center, tangent = edge.Value(middle), edge.Tangent(middle)
    first = tangent ^ occ.Vec(0.31, 0.53, 0.79)
    first, second = (1e-4 * edge.mass / v.Norm() * v for v in (first, tangent ^ first))
    ring: list[float | None] = []
    for angle in map(math.radians, range(0, 360, DEGREES)):
        near = center + math.cos(angle) * first + math.sin(angle) * second
        point = (near.x, near.y, near.z)
        ring.append(part.conductivity_at(point) if part.depth(point) > 0 else None)
    start = next((i for i, k in enumerate(ring) if k != ring[i - 1]), 0)
    runs = groupby(ring[start:] + ring[:start])
    return [DEGREES * len(list(run)) for k, run in runs if k is not None]


def is_singular(angles: list[int], conditions: set[Condition]) -> bool:
    """Whether the gradient is unbounded along an edge with these sectors and conditions."""
    if not conditions:
        return max(angles) < 360 and max(angles) - min(angles) > 2 * DEGREES or len(angles) > 2
    fixed = [each for each in conditions if each.value is not None]
    exchanging = any(each.transfer or each.inflow != "0" for each in conditions)
    if len(angles) > 1 or (fixed and len(conditions) > 1):
        return exchanging or max(angles) > 90 + DEGREES or sum(angles) > 180 + 2 * DEGREES
    return angles[0] > 180 + DEGREES or (len(conditions) > 1 and angles[0] > 90 + DEGREES)
