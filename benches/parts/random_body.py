"""Random bodies: a block with flat ends, and a step, hole, pin or inclusion in each bay."""

from dataclasses import replace

from parts.draw import Draw, first_that_fits, tidy, tidy_point
from parts.part import Condition, Part, Side
from parts.shapes import Box, Cylinder, Ellipse, Extrusion, HalfSpace, Point, Polygon, Shape

FEATURES = ("step", "corner", "drill", "drill", "blind", "pin", "stud", "boss", "cavity", "core")
# Of the block's height. A probe keeps this far from every surface, so that its reference holds.
MARGIN = 0.08


def body(seed: int) -> Part:
    return first_that_fits(f"body {seed}", lambda draw: Block(draw).part(seed))


class Block:
    """Features keep to the middle of their bay and above a third of the height, which leaves room
    for interfaces between the bays and below them."""

    def __init__(self, draw: Draw) -> None:
        self.draw = draw
        self.height = draw.choice([0.1, 1.0, 1.0, 20.0])
        self.bays = draw.choice([1, 1, 2])
        self.length = tidy(self.bays * self.height * draw.uniform(1.2, 1.8))
        self.width = float(f"{self.height * draw.uniform(1, 1.6):.2g}")
        self.base = draw.choice(["box", "box", "prism", "rounded"])
        self.solids: list[Shape] = self.block()
        self.cuts: list[Shape] = []
        # Cuts that touch neither end, and so may hold a value of their own.
        self.holes: list[Shape] = []
        # Shapes that are materials, and shapes that may be.
        self.cores: list[Shape] = []
        self.pieces: list[Shape] = [
            HalfSpace((0, 0, 1), self.at(0, 0, draw.uniform(0.12, 0.22))[2]),
            HalfSpace((1, 0, 0), self.at(0.5 if self.bays == 2 else 0.12, 0, 0)[0]),
        ]

    def at(self, along: float, across: float, up: float) -> Point:
        return tidy_point(along * self.length, across * self.width, up * self.height)

    def block(self) -> list[Shape]:
        if self.base == "prism":
            sides = [(0, 0), (1, 0), (1, 1), (0, 1)]
            corners = [self.at(a, b + self.draw.uniform(-0.15, 0.15), 0)[:2] for a, b in sides]
            return [Extrusion(Polygon(tuple(corners)), 0, self.height)]
        box = Box(self.at(0, 0, 0), self.at(1, 1, 1))
        if self.base == "box":
            return [box]
        # Tangent to both sides, and flush with the top and the bottom.
        return [box, Cylinder(self.at(1, 0.5, 0), self.at(1, 0.5, 1), tidy(self.width / 2))]

    def add(self, feature: str, bay: int) -> None:
        draw, at = self.draw, self.at
        along = (bay + draw.uniform(0.45, 0.55)) / self.bays
        across, half = draw.uniform(0.45, 0.55), draw.uniform(0.1, 0.25) / self.bays
        radius, floor = tidy(self.height * draw.uniform(0.1, 0.22)), draw.uniform(0.45, 0.7)
        foot, head = at(along, across, 1), at(along, across, draw.uniform(1.3, 2))
        # Straight sides are cut flush.
        beyond = 0.3 if self.base == "prism" else 0
        match feature:
            case "step" | "corner":
                start = -beyond if feature == "step" else across
                self.cuts.append(
                    Box(at(along - half, start, floor), at(along + half, 1 + beyond, 1))
                )
            case "drill":
                tilt = draw.uniform(-0.1, 0.1) / self.bays
                axes = [
                    (at(along, across, 0), foot),
                    (at(along, -beyond, 0.6), at(along, 1 + beyond, 0.6)),
                    (at(along - tilt, across - 0.1, -0.3), at(along + tilt, across + 0.1, 1.3)),
                ]
                self.hole(Cylinder(*draw.choice(axes), radius))
            case "blind" if bay == 0 and draw.chance(0.5):
                self.cuts.append(Cylinder(at(0, across, 0.6), at(along, across, 0.6), radius))
            case "blind":
                self.hole(Cylinder(at(along, across, floor), foot, radius))
            case "pin":
                self.piece(Cylinder(foot, head, radius))
            case "stud":
                self.solids += [Cylinder(foot, head, radius), Ellipse(head, (radius,) * 3)]
            case "boss":
                make = draw.polygon if draw.chance(0.6) else draw.ellipse
                self.piece(Extrusion(make(foot[:2], 1.2 * radius), self.height, head[2]))
            case "cavity":
                self.hole(draw.ellipse(at(along, across, 0.6), 1.2 * radius))
            case "core":
                self.cores.append(draw.ellipse(at(along, across, 0.6), 1.2 * radius))

    def hole(self, shape: Shape) -> None:
        self.cuts.append(shape)
        self.holes.append(shape)

    def piece(self, shape: Shape) -> None:
        self.solids.append(shape)
        self.pieces.append(shape)

    def part(self, seed: int) -> Part:
        draw = self.draw
        for bay in range(self.bays):
            self.add(draw.choice(FEATURES), bay)
        shapes = (
            self.cores + draw.sample(self.pieces, draw.choice([0, 1, 1, 2]))[: 3 - len(self.cores)]
        )
        background, *others = draw.conductivities(1 + len(shapes))
        materials = tuple(zip(shapes, others, strict=True))
        conditions, needs_source = self.conditions(background)
        part = Part(3, tuple(self.solids), tuple(self.cuts), conditions, {}, materials, background)
        if needs_source or draw.chance(0.25):
            heated = draw.choice(shapes) if shapes and draw.chance(0.5) else None
            source = draw.profile(background / self.height**2, self.height)
            part = replace(part, source=source, heated=heated)
        point = draw.until(
            lambda: self.at(draw.random(), draw.random(), draw.random()),
            lambda p: (
                min([part.depth(p), *(abs(s.depth(p)) for s in shapes)]) > MARGIN * self.height
            ),
        )
        kinds = draw.goal_kinds(seed)
        return replace(
            part, goals={f"{k}_goal": draw.goal(k, part, self.region, point) for k in kinds}
        )

    def region(self) -> Shape:
        shape = self.draw.choice(self.cores + self.pieces)
        if not isinstance(shape, HalfSpace):
            return shape
        low, high = self.at(-1, -1, -1), self.at(3, 3, 3)
        ends = (shape.offset if n else end for n, end in zip(shape.normal, high, strict=True))
        return Box(low, tuple(ends))

    def conditions(self, k: float) -> tuple[tuple[Condition, ...], bool]:
        """Also says whether they leave u at zero without a source."""
        draw = self.draw
        if draw.chance(0.15):
            return (draw.condition("cold", None, k, self.height),), True
        wanted: list[tuple[str, Side | Shape | None]] = []
        wanted.append((draw.choice(["hot", "hot", "heated", "warmed"]), Side(0, 0)))
        if self.base != "rounded":
            wanted.append((draw.choice(["cold", "cold", "cooled"]), Side(0, self.length)))
        wanted += [(draw.choice(["cold", "cooled"]), h) for h in self.holes if draw.chance(0.5)]
        insulated = len(wanted) > 1 and draw.chance(0.7)
        wanted.append(("insulated" if insulated else "cooled", None))
        return tuple(draw.condition(*each, k, self.height) for each in wanted), False
