"""benches/problems/systems/cook.goal: plane stress, on a mesh graded towards the corners."""

from typing import Any

import ngsolve
from ngsolve import Grad, Id, InnerProduct, Sym, Trace, ds, dx

from elements.conduction import solve_condensed
from elements.geometry import Geometry
from elements.meshing import Resolution, new_mesh
from parts.part import Condition, Part, Probe, Side
from parts.shapes import Polygon

POISSON = 1 / 3
TIP = (48, 52)
# Only the shape and the names of its sides are taken from the part.
MEMBRANE = Part(
    2,
    (Polygon(((0, 0), (48, 44), (48, 60), (0, 44))),),
    (),
    (Condition(Side(0, 0)), Condition(Side(0, 48)), Condition(None)),
    {"tip": Probe(TIP)},
)


def stress(strain: Any) -> Any:
    return ((1 - POISSON) * strain + POISSON * Trace(strain) * Id(2)) / (1 - POISSON**2)


def solve(resolution: Resolution) -> dict[str, float]:
    mesh = new_mesh(Geometry(MEMBRANE), resolution)
    space = ngsolve.VectorH1(mesh, order=resolution.order, dirichlet="on0")
    w, v = space.TnT()
    energy = InnerProduct(stress(Sym(Grad(w))), Sym(Grad(v))).Compile()
    form = ngsolve.BilinearForm(energy * dx, condense=True, symmetric=True).Assemble()
    load = ngsolve.LinearForm(v[1] / 16 * ds("on1")).Assemble()
    solution = ngsolve.GridFunction(space)
    solve_condensed(form, load, solution, "sparsecholesky")
    return {"tip": solution(mesh(*TIP))[1], "work": InnerProduct(load.vec, solution.vec)}
