"""Random plane parts: a strip with straight ends, and a slit, neck, hole or fin in each bay."""

import math
from dataclasses import replace

from parts.clearance import is_clear, outline
from parts.draw import Draw, NoRoom, first_that_fits, tidy, tidy_point
from parts.part import Condition, Part, Side
from parts.shapes import Box, HalfSpace, Point, Polygon, Shape

# Of the strip's height. Curves that do not cross keep this far apart, so that the references hold.
MARGIN = 0.02
FEATURES = ("slit", "slit", "neck", "hole", "hole", "hole", "bite", "fin")


def plane_part(seed: int) -> Part:
    return first_that_fits(f"plane {seed}", lambda draw: Strip(draw).part(seed))


class Strip:
    def __init__(self, draw: Draw) -> None:
        self.draw = draw
        self.height = draw.choice([0.1, 1.0, 1.0, 40.0])
        self.bays = draw.randint(1, 3)
        self.length = tidy(self.bays * self.height * draw.uniform(0.8, 1.3))
        self.solids: list[Shape] = [self.outline()]
        self.cuts: list[Shape] = []
        self.holes: list[Shape] = []
        self.regions: list[Shape] = []

    def part(self, seed: int) -> Part:
        draw = self.draw
        for bay in range(self.bays):
            self.add(draw.choice(FEATURES), (bay + draw.uniform(0.4, 0.6)) / self.bays)
        background, *others = draw.conductivities(draw.choice([1, 2, 2, 3, 3, 4]))
        materials = tuple((self.region(lines=True), k) for k in others)
        conditions, needs_source = self.conditions(background)
        part = Part(2, tuple(self.solids), tuple(self.cuts), conditions, {}, materials, background)
        if needs_source or draw.chance(0.3):
            heated = self.region() if draw.chance(0.4) else None
            source = draw.profile(background / self.height**2, self.height)
            part = replace(part, source=source, heated=heated)
        kinds = draw.goal_kinds(seed)
        goals = {kind: draw.goal(kind, part, self.region, self.inner_point()) for kind in kinds}
        return replace(part, goals={f"{kind}_goal": goal for kind, goal in goals.items()})

    def at(self, along: float, up: float) -> Point:
        return tidy_point(along * self.length, up * self.height)

    def outline(self) -> Shape:
        if self.draw.chance(0.45):
            return Box(self.at(0, 0), self.at(1, 1))

        def chain(low: float, high: float) -> list[Point]:
            count = self.draw.randint(1, 3)
            inner = [(i + self.draw.uniform(-0.25, 0.25)) / count for i in range(1, count)]
            return [self.at(along, self.draw.uniform(low, high)) for along in (0, *inner, 1)]

        return Polygon((*chain(-0.2, 0.2), *reversed(chain(0.8, 1.2))))

    def bar(self, along: float, start: float, end: float, width: float, lean: float) -> Shape:
        """From the height `start` to `end`, and `along` the strip at half height."""
        low, high = sorted((start, end))
        step = self.height / self.length
        offsets = [(-width / 2, low), (width / 2, low), (width / 2, high), (-width / 2, high)]
        corners = [self.at(along + step * (side + lean * (up - 0.5)), up) for side, up in offsets]
        return Polygon(tuple(corners)) if lean else Box(corners[0], corners[2])

    def add(self, feature: str, along: float) -> None:
        draw = self.draw
        lean = draw.uniform(-0.25, 0.25) if draw.chance(0.4) else 0
        match feature:
            case "slit":
                start, end = draw.choice([(-0.4, 0.6), (1.4, 0.4)])
                end += draw.uniform(-0.15, 0.1) * (1 if start < 0 else -1)
                self.cut(self.bar(along, start, end, draw.magnitude(0.01, 0.12), lean))
            case "neck":
                middle, gap = draw.uniform(0.42, 0.58), draw.magnitude(0.025, 0.2)
                width = draw.uniform(0.1, 0.45)
                self.cut(self.bar(along, -0.4, middle - gap / 2, width, lean))
                self.cut(self.bar(along, 1.4, middle + gap / 2, width, lean))
            case "hole":
                hole = self.blob(self.at(along, draw.uniform(0.4, 0.6)), draw.uniform(0.06, 0.28))
                if min(self.solids[0].depth(point) for point in outline(hole)) < 0:
                    raise NoRoom
                self.holes.append(self.cut(hole))
            case "bite":
                center = self.at(along, draw.choice([0.1, 0.9]))
                self.cut(draw.ellipse(center, self.height * draw.uniform(0.2, 0.3)))
            case "fin":
                fin = self.bar(along, 0.7, draw.uniform(1.5, 2.5), draw.uniform(0.05, 0.25), lean)
                self.solids.append(self.checked(fin))

    @property
    def curves(self) -> list[Shape]:
        return self.solids + self.cuts + self.regions

    def checked(self, shape: Shape) -> Shape:
        if not is_clear(shape, self.curves, MARGIN * self.height):
            raise NoRoom
        return shape

    def cut(self, shape: Shape) -> Shape:
        self.cuts.append(self.checked(shape))
        return shape

    def blob(self, center: Point, share: float) -> Shape:
        make = self.draw.polygon if self.draw.chance(0.35) else self.draw.ellipse
        return make(center, share * self.height)

    def inner_point(self) -> Point:
        """In the part, and away from every curve."""

        def suits(point: Point) -> bool:
            in_part = self.solids[0].depth(point) > 0 and all(c.depth(point) < 0 for c in self.cuts)
            distance = min(abs(curve.depth(point)) for curve in self.curves)
            return in_part and distance > 2 * MARGIN * self.height

        return self.draw.until(lambda: self.at(self.draw.random(), self.draw.random()), suits)

    def region(self, lines: bool = False) -> Shape:
        """A shape that overlaps the part, and may cross any of its curves."""
        draw = self.draw
        kind = draw.choice(["line", "line", "box", "blob", "blob", "blob"][0 if lines else 2 :])

        def make() -> Shape:
            x, y = center = self.inner_point()
            if kind == "line":
                angle = draw.uniform(0, math.tau)
                oblique = tidy_point(math.cos(angle), math.sin(angle))
                normal = draw.choice([(1, 0), (0, 1), oblique, oblique])
                return HalfSpace(normal, tidy(normal[0] * x + normal[1] * y))
            if kind == "box":
                wide, tall = (self.height * draw.magnitude(0.03, 0.6) for _ in range(2))
                return Box(tidy_point(x - wide, y - tall), tidy_point(x + wide, y + tall))
            return self.blob(center, draw.uniform(0.1, 0.45))

        shape = draw.until(make, lambda new: is_clear(new, self.curves, MARGIN * self.height))
        self.regions.append(shape)
        return shape

    def end(self, along: float) -> Side:
        """An end of the strip, or the part of it below some height."""
        x = self.at(along, 0)[0]
        if self.draw.chance(0.75):
            return Side(0, x)
        y = self.at(along, self.draw.uniform(0.35, 0.65))[1]
        # Where an interface meets a change of condition, u is too singular for a reference.
        if any(abs(region.depth((x, y))) < 2 * MARGIN * self.height for region in self.regions):
            raise NoRoom
        return Side(0, x, HalfSpace((0, 1), y))

    def conditions(self, k: float) -> tuple[tuple[Condition, ...], bool]:
        """Also says whether they leave u at zero without a source."""
        draw = self.draw
        wanted: list[tuple[str, Side | Shape | None]] = []
        grounded = draw.chance(0.2)
        if not grounded:
            wanted.append((draw.choice(["hot", "hot", "hot", "heated", "warmed"]), self.end(0)))
            wanted.append((draw.choice(["cold", "cold", "cooled"]), self.end(1)))
        for hole in self.holes:
            if draw.chance(0.4):
                wanted.append((draw.choice(["hot", "cold", "cooled", "heated"]), hole))
        rest = "cold" if grounded else draw.choice(["insulated", "insulated", "cooled"])
        wanted.append((rest, None))
        return tuple(draw.condition(*each, k, self.height) for each in wanted), grounded
