"""Solves a part by continuous elements, and takes its fluxes from the weak form."""

from typing import Any

import ngsolve
from ngsolve import ds, dx, grad

from elements.geometry import Geometry
from elements.meshing import Resolution, new_mesh
from parts.part import Average, Formula, Goal, Integral, OnBoundary, Part, Probe
from parts.shapes import Shape

NAMES = {name: getattr(ngsolve, name) for name in ("x", "y", "z", "sin", "cos", "exp")}


def field(formula: Formula) -> Any:
    return ngsolve.CF(eval(formula, dict(NAMES)))


def residual(form: Any, load: Any, u: Any) -> Any:
    """Of a condensed form. It vanishes at free vertices, and is the flux at fixed ones."""
    vector = load.vec.CreateVector()
    vector.data = form.mat * u.vec - load.vec - form.harmonic_extension_trans * load.vec
    return vector


def solve_condensed(form: Any, load: Any, u: Any, inverse: str) -> None:
    """Completes u, which holds the boundary values, with each element's interior eliminated."""
    u.vec.data -= form.mat.Inverse(u.space.FreeDofs(True), inverse) * residual(form, load, u)
    u.vec.data += form.harmonic_extension * u.vec
    u.vec.data += form.inner_solve * load.vec


class Conduction:
    def __init__(self, part: Part, resolution: Resolution) -> None:
        self.part, self.order = part, resolution.order
        self.geometry = Geometry(part)
        self.mesh = new_mesh(self.geometry, resolution)
        self.k = self.piecewise(part.materials, part.conductivity)
        self.source = field(part.source) * (self.indicator(part.heated) if part.heated else 1)
        fixed = {f"on{i}": field(c.value) for i, c in enumerate(part.conditions) if c.value}
        space = ngsolve.H1(self.mesh, order=self.order, dirichlet="|".join(fixed))
        u, v = space.TnT()
        self.form = ngsolve.BilinearForm(
            self.k * grad(u) * grad(v) * dx, condense=True, symmetric=not part.flow
        )
        if part.flow:
            self.form += ngsolve.CF(part.flow) * grad(u) * v * dx
        if part.reaction:
            self.form += part.reaction * u * v * dx
        self.load = ngsolve.LinearForm(space)
        self.load += self.source * v * dx(bonus_intorder=2)
        for i, condition in enumerate(part.conditions):
            if condition.transfer:
                self.form += condition.transfer * u * v * ds(f"on{i}", bonus_intorder=2)
            if condition.inflow != "0":
                self.load += field(condition.inflow) * v * ds(f"on{i}", bonus_intorder=2)
        self.u = ngsolve.GridFunction(space)
        if fixed:
            self.u.Set(self.mesh.BoundaryCF(fixed), ngsolve.BND)
        inverse = "umfpack" if part.flow else "sparsecholesky"
        solve_condensed(self.form.Assemble(), self.load.Assemble(), self.u, inverse)

    def piecewise(self, values: tuple[tuple[Shape, float], ...], otherwise: float) -> Any:
        pieces = {
            f"piece{i}": next((value for shape, value in values if shape in holders), otherwise)
            for i, holders in enumerate(self.geometry.holders)
        }
        return self.mesh.MaterialCF(pieces)

    def indicator(self, region: Shape) -> Any:
        return self.piecewise(((region, 1),), 0)

    def integral(self, integrand: Any, condition: int | None = None) -> float:
        where = {} if condition is None else {"definedon": self.mesh.Boundaries(f"on{condition}")}
        return float(ngsolve.Integrate(integrand, self.mesh, order=2 * self.order, **where))

    def flux(self, index: int) -> float:
        condition = self.part.conditions[index]
        if condition.value is None:
            return self.integral(field(condition.inflow) - condition.transfer * self.u, index)
        fixed = self.u.space.GetDofs(self.mesh.Boundaries(f"on{index}"))
        fluxes = residual(self.form, self.load, self.u)
        return float(sum(fluxes[vertex] for vertex in range(self.mesh.nv) if fixed[vertex]))

    def value(self, goal: Goal) -> float:
        match goal:
            case Integral(factor):
                return factor * self.integral(self.u)
            case Average(region):
                weight = self.indicator(region)
                return self.integral(weight * self.u) / self.integral(weight)
            case Probe(point):
                return float(self.u(self.mesh(*point)))
            case OnBoundary("mean", index, factor):
                return factor * self.integral(self.u, index) / self.integral(ngsolve.CF(1), index)
            case OnBoundary(kind, index, factor):
                return factor * self.flux(index) ** (-1 if kind == "resistance" else 1)

    def goals(self) -> dict[str, float]:
        return {name: self.value(goal) for name, goal in self.part.goals.items()}


def solve(part: Part, resolution: Resolution) -> dict[str, float]:
    return Conduction(part, resolution).goals()
