"""NGSolve's values for the scripts of the gallery that have no closed form, at two resolutions."""

import math
from dataclasses import replace
from typing import Any

import ngsolve
import numpy as np
from ngsolve import Grad, Id, InnerProduct, Sym, Trace, ds, dx, grad
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import eigsh

from elements.conduction import solve, solve_condensed
from elements.geometry import Geometry
from elements.meshing import Resolution, new_mesh
from parts.named import GROUNDED, INSULATED, box, cooled, disc
from parts.part import Condition, OnBoundary, Part, Side
from parts.shapes import Ellipse, Polygon

PLANE = Resolution(6, 10, 0.3, size=0.1, per_radius=2.5, at_corners=0.5)
SPACE = Resolution(3, 2, 0.2, size=0.25, at_corners=0.2)


def heat_sink(resolution: Resolution) -> list[float]:
    """A quarter of it, by symmetry."""
    fins = [box(span, (0, 20), (4, 24)) for span in ((0, 1), (8, 10), (17, 19))]
    chip = Condition(Side(2, 0, box((-1, 6), (-1, 6), (-1, 1))), inflow="20/144")
    conditions = (chip, Condition(Side(0, 0)), Condition(Side(1, 0)), cooled(5e-5))
    solids = box((0, 19), (0, 20), (0, 4)), *fins
    part = Part(3, solids, (), conditions, {"rise": OnBoundary("mean", 0)}, conductivity=0.2)
    return [solve(part, resolution)["rise"]]


def bracket(resolution: Resolution) -> list[float]:
    young, poisson = 70000, 0.33
    cuts = Ellipse((100, 0), (88, 48)), disc(8, 20, 44)
    sides = Condition(Side(0, 0)), Condition(Side(1, 60)), INSULATED
    mesh = new_mesh(Geometry(Part(2, (box((0, 100), (0, 60)),), cuts, sides, {})), resolution)
    space = ngsolve.VectorH1(mesh, order=resolution.order, dirichlet="on0")
    w, v = space.TnT()
    strain = Sym(Grad(w))
    stress = young / (1 - poisson**2) * ((1 - poisson) * strain + poisson * Trace(strain) * Id(2))
    energy = InnerProduct(stress, Sym(Grad(v))).Compile()
    form = ngsolve.BilinearForm(energy * dx, condense=True, symmetric=True).Assemble()
    load = ngsolve.LinearForm(-2 * v[1] * ds("on1")).Assemble()
    solution = ngsolve.GridFunction(space)
    solve_condensed(form, load, solution, "sparsecholesky")
    return [-solution(mesh(100, 60))[1]]


def drum(resolution: Resolution) -> list[float]:
    """The pitches of the first three modes."""
    corners = (-1, -1), (1, -1), (1, -3), (3, -1), (3, 1), (-1, 1), (-1, 3), (-3, 1)
    mesh = new_mesh(Geometry(Part(2, (Polygon(corners),), (), (GROUNDED,), {})), resolution)
    space = ngsolve.H1(mesh, order=resolution.order, dirichlet="on0")
    (u, v), free = space.TnT(), np.flatnonzero(list(space.FreeDofs()))

    def matrix(integrand: Any) -> Any:
        form = ngsolve.BilinearForm(integrand * dx).Assemble()
        return csr_matrix(form.mat.CSR(), copy=True)[free][:, free]

    values, _ = eigsh(matrix(grad(u) * grad(v)), 3, matrix(u * v), sigma=0)
    return [100 * math.sqrt(value) / math.tau for value in sorted(values)]


def main() -> None:
    for problem, coarse in ((drum, PLANE), (bracket, PLANE), (heat_sink, SPACE)):
        fine = replace(coarse, order=coarse.order + 2, layers=coarse.layers + 1)
        for first, value in zip(problem(coarse), problem(fine), strict=True):
            print(f"{problem.__name__}: {value:.12g} ± {abs(value - first):.0e}", flush=True)


if __name__ == "__main__":
    main()
