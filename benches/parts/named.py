"""The scripts of benches/problems/plane and benches/problems/space, as parts for NGSolve."""

import math
from itertools import product

from parts.part import Average, Condition, Integral, OnBoundary, Part, Probe, Side
from parts.shapes import Box, Cylinder, Ellipse, Extrusion, HalfSpace, Polygon

INSULATED, GROUNDED = Condition(None), Condition(None, "0")
SQUARE = Box((0, 0), (1, 1))
FLUX, TOTAL = OnBoundary("flux", 0), Integral()


def box(*ranges: tuple[float, float]) -> Box:
    return Box(*zip(*ranges, strict=True))


def disc(radius: float, x: float = 0, y: float = 0) -> Ellipse:
    return Ellipse((x, y), (radius, radius))


def across(length: float) -> tuple[Condition, ...]:
    """A unit drop from one end to the other."""
    return Condition(Side(0, 0), "1"), Condition(Side(0, length), "0"), INSULATED


def cooled(transfer: float, where: Side | None = None) -> Condition:
    return Condition(where, transfer=transfer)


PELLET, GAP = 0.534035, 0.534035 + 0.01143
STRIP = box((-1, 1), (1, 1.1))
MEANDER = [(0, 0), (1, 0), (1, 7), (2, 7), (2, 0), (5, 0), (5, 7), (6, 7), (6, 0), (7, 0), (7, 8)]
MEANDER += [(4, 8), (4, 1), (3, 1), (3, 8), (0, 8)]
METAL = box((0, 500), (0, 1.5)), box((0, 1.5), (0, 36.5)), box((0, 15), (35, 36.5))

PLANE = {
    "checkerboard": Part(2, (box((0, 2), (0, 2)),), (), across(2), {"G": FLUX},
        materials=((SQUARE, 10), (box((1, 2), (1, 2)), 10))),
    "dumbbell": Part(2, (SQUARE, box((2, 3), (0, 1)), box((1, 2), (0.49, 0.51))), (), across(3),
        {"G": FLUX, "pad": Probe((0.5, 0.5))}),
    "ellipse": Part(2, (Ellipse((1, 2), (3, 1)),), (), (GROUNDED,), {"J": TOTAL}, source="1"),
    "fast_flow": Part(2, (SQUARE,), (), (GROUNDED,), {"J": TOTAL},
        conductivity=0.002, flow=(1, 0.5), source="1"),
    "fuel_pin": Part(2, (disc(GAP + 0.09398),), (), (GROUNDED,), {"centre": Probe((0, 0))},
        materials=((disc(PELLET), 0.055), (disc(GAP), 0.004)), conductivity=0.107,
        source=str(37.94 / (math.pi * PELLET**2)), heated=disc(PELLET)),
    "helmholtz": Part(2, (SQUARE,), (), (GROUNDED,), {"J": TOTAL}, reaction=-1600, source="1"),
    "i_beam": Part(2,
        (box((-50, 50), (91.5, 100)), box((-50, 50), (-100, -91.5)), box((-2.8, 2.8), (-100, 100))),
        (), (GROUNDED,), {"K": Integral(2)}, source="2"),
    "long_channel": Part(2, (box((0, 1000), (0, 1)),), (), (GROUNDED,), {"J": TOTAL}, source="1"),
    "meander": Part(2, (Polygon(tuple(MEANDER)),), (),
        (Condition(Side(1, 0, HalfSpace((1, 0), 1.5)), "1"),
         Condition(Side(1, 0, HalfSpace((-1, 0), -5.5)), "0"), INSULATED),
        {"R": OnBoundary("resistance", 0)}),
    "microstrip": Part(2, (box((-10, 10), (0, 8)),), (STRIP,), (Condition(STRIP, "1"), GROUNDED),
        {"C": FLUX}, materials=((HalfSpace((0, 1), 1), 4.4),)),
    "nafems_t4": Part(2, (box((0, 0.6), (0, 1)),), (),
        (Condition(Side(1, 0), "100"), Condition(Side(0, 0)), cooled(750)),
        {"T": Probe((0.6, 0.2)), "heat": FLUX}, conductivity=52),
    "notch": Part(2, (box((0, 2), (0, 1)),), (box((0.995, 1.005), (0, 0.6)),), across(2),
        {"G": FLUX}),
    "six_fins": Part(2,
        (box((0, 42), (0, 5)), *(box((8 * i, 8 * i + 2), (5, 35)) for i in range(6))), (),
        (Condition(Side(1, 0), "60"), cooled(0.08)), {"heat": FLUX}, conductivity=200),
    "sixteen_holes": Part(2, (SQUARE,),
        tuple(disc(0.09, (i + 0.5) / 4, (k + 0.5) / 4) for i, k in product(range(4), repeat=2)),
        across(1), {"G": FLUX}),
    "ten_waves": Part(2, (box((0, 1), (0, 10.3)),), (),
        (Condition(Side(0, 0)), Condition(Side(0, 1)), Condition(None, f"cos({math.tau}*y)")),
        {"probe": Probe((0.5, 5.1))}, reaction=-(math.tau**2)),
    "thermal_bridge": Part(2, (box((0, 500), (0, 47.5)),), (),
        (cooled(1e-3 / 0.06, Side(1, 47.5)),
         Condition(Side(1, 0), transfer=1e-3 / 0.11, inflow="20e-3/0.11"), INSULATED),
        {"loss": OnBoundary("flux", 0, -1), "corner": Probe((0, 0))},
        materials=(*((piece, 230) for piece in METAL), (box((0, 15), (36.5, 41.5)), 0.12),
                   (HalfSpace((0, -1), -41.5), 1.15)), conductivity=0.029),
}  # fmt: skip

CHIP = box((0, 2), (0, 2), (1, 1.5))
PIPE = Cylinder((0.7, 0.5, 0), (0.7, 0.5, 1), 0.2)
TRIANGLE = Polygon(((0, 0), (1, 0), (0.5, math.sqrt(3) / 2)))

SPACE = {
    "bracket": Part(3, (box((0, 4), (0, 4), (0, 2)),), (box((1, 4), (1, 4), (0, 2)),),
        (Condition(Side(0, 4), "1"), cooled(0.1)), {"heat": FLUX, "far": Probe((0.5, 3, 1))}),
    "chip_on_board": Part(3, (box((0, 6), (0, 6), (0, 1)), CHIP), (),
        (Condition(Side(2, 0), "0"), INSULATED), {"mean": Average(CHIP)},
        materials=((CHIP, 150),), conductivity=20, source="100", heated=CHIP),
    "drilled_block": Part(3, (box((0, 2), (0, 1), (0, 1)),), (PIPE,),
        (Condition(PIPE, "1"), cooled(2, Side(2, 1)), INSULATED), {"heat": FLUX}),
    "extruded_triangle": Part(3, (Extrusion(TRIANGLE, 0, 2),), (),
        (Condition(Side(2, 0)), Condition(Side(2, 2)), GROUNDED), {"J": TOTAL}, source="1"),
    "fichera": Part(3, (box(*[(-1, 1)] * 3),), (box(*[(0, 1)] * 3),), (GROUNDED,), {"J": TOTAL},
        source="1"),
    "heat_spreader": Part(3, (box((0, 20), (0, 20), (0, 3)),), (),
        (Condition(Side(2, 3, box((-1, 5), (-1, 5), (2, 4))), inflow="1"),
         cooled(0.005, Side(2, 0)), INSULATED),
        {"chip_mean": OnBoundary("mean", 0)}, conductivity=0.39),
}  # fmt: skip
