"""Each shape in OpenCASCADE."""

import math
from itertools import pairwise
from typing import Any

from netgen import occ

from parts.shapes import Box, Cylinder, Ellipse, Extrusion, HalfSpace, Point, Polygon, Shape


def in_space(point: Point) -> Point:
    return (*point, 0, 0)[:3]


def solid(shape: Shape, reach: float) -> Any:
    """A face in the plane, or a solid in space. A half-space ends at `reach` from the origin."""
    match shape:
        case Box(low, high) if len(low) == 3:
            return occ.Box(low, high)
        case Box() | Polygon():
            points = [occ.Pnt(*in_space(corner)) for corner in shape.corners]
            return occ.Face(
                occ.Wire([occ.Segment(*ends) for ends in pairwise(points + points[:1])])
            )
        case Ellipse(center, radii) if len(center) == 2:
            long_axis = occ.X if radii[0] >= radii[1] else occ.Y
            plane = occ.WorkPlane(occ.Axes(in_space(center), n=occ.Z, h=long_axis))
            curve = (
                plane.Circle(radii[0]) if shape.is_round else plane.Ellipse(*sorted(radii)[::-1])
            )
            return curve.Face()
        case Ellipse(center, radii) if shape.is_round:
            return occ.Sphere(center, radii[0])
        case Ellipse(center, (a, b, c)):
            return occ.gp_GTrsf([a, 0, 0, 0, b, 0, 0, 0, c], center)(occ.Sphere((0, 0, 0), 1))
        case Cylinder(start, end, radius):
            axis = occ.Dir(*(b - a for a, b in zip(start, end, strict=True)))
            return occ.Cylinder(start, axis, r=radius, h=math.dist(start, end))
        case Extrusion(section, bottom, top):
            return solid(section, reach).Move((0, 0, bottom)).Extrude((top - bottom) * occ.Z)
        case HalfSpace():
            return half_space(shape, reach)
    raise ValueError(f"OpenCASCADE has no {shape}")


def half_space(shape: HalfSpace, reach: float) -> Any:
    length = math.hypot(*shape.normal)
    unit = [n / length for n in shape.normal]
    foot = [shape.offset / length * n for n in unit]
    if len(unit) == 3:
        return occ.Cylinder(tuple(foot), occ.Dir(*(-n for n in unit)), r=reach, h=2 * reach)
    (x, y), (nx, ny) = foot, unit
    steps = [(0, -reach), (0, reach), (-2 * reach, reach), (-2 * reach, -reach)]
    return solid(
        Polygon(tuple((x + a * nx - b * ny, y + a * ny + b * nx) for a, b in steps)), reach
    )
