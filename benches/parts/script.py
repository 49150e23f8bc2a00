"""A part as a goalpost script."""

from parts.part import Average, Condition, Goal, Integral, OnBoundary, Part, Probe, Side
from parts.shapes import HalfSpace, Shape, vector


def script(part: Part) -> str:
    names = {cut: f"cut{i}" for i, cut in enumerate(part.cuts, 1)}
    lines = [f"let {name} = {cut.text()}" for cut, name in names.items()]
    solid = " | ".join(shape.text() for shape in part.solids)
    solid = f"({solid})" if part.cuts and len(part.solids) > 1 else solid
    lines.append(f"domain = {' - '.join([solid, *names.values()])}")

    choices = "".join(f"if {holds(shape)} then {k}\n    else " for shape, k in part.materials)
    source = f"if {holds(part.heated)} then {part.source} else 0" if part.heated else part.source
    terms = f" + dot({vector(part.flow)}, grad(u))" if part.flow else ""
    terms += f" + {part.reaction}*u" if part.reaction else ""
    lines.append(f"let k = {choices}{part.conductivity}")
    lines.append(f"equation: -div(k*grad(u)){terms} = {source}")

    places = boundary_parts(part, names)
    lines += [f"on {at}: {law(each)}" for at, each in zip(places, part.conditions, strict=True)]
    lines += [f"goal {name} = {quantity(goal, places)}" for name, goal in part.goals.items()]
    return "\n".join(lines) + "\n"


def holds(shape: Shape) -> str:
    return shape.text() if isinstance(shape, HalfSpace) else f"inside({shape.text()})"


def boundary_parts(part: Part, names: dict[Shape, str]) -> list[str]:
    places, claimed = [], []
    for where in (condition.where for condition in part.conditions):
        if isinstance(where, Side):
            window = f" and {holds(where.window)}" if where.window else ""
            places.append(f"{'xyz'[where.axis]} == {where.at}{window}")
            claimed.append(places[-1])
        elif where:
            places.append(names[where])
            claimed.append(f"inside({names[where]})")
        else:
            places.append(f"not ({' or '.join(claimed)})" if claimed else "boundary")
    return places


def law(condition: Condition) -> str:
    if condition.value is not None:
        return f"u = {condition.value}"
    transfer = f" + {condition.transfer}*u" if condition.transfer else ""
    return f"k*dn(u){transfer} = {condition.inflow}"


def quantity(goal: Goal, places: list[str]) -> str:
    match goal:
        case Integral(factor):
            return times(factor, "integral(u)")
        case Average(region):
            return f"average(u, over = {region.text()})"
        case Probe(point):
            return f"u({', '.join(map(str, point))})"
        case OnBoundary("mean", condition, factor):
            return times(factor, f"average(u, on = {places[condition]})")
        case OnBoundary(kind, condition, factor):
            flux = f"integral(k*dn(u), on = {places[condition]})"
            return f"{factor}/{flux}" if kind == "resistance" else times(factor, flux)


def times(factor: float, text: str) -> str:
    return text if factor == 1 else f"{factor}*{text}"
