"""benches/problems/systems/cylinder_drag.goal: Taylor-Hood elements and Newton's method."""

import math

import ngsolve
from ngsolve import Grad, InnerProduct, div, dx, y
from ngsolve.solvers import Newton

from elements.geometry import Geometry
from elements.meshing import Resolution, new_mesh
from parts.part import Condition, Part, Probe, Side
from parts.shapes import Box, Ellipse, HalfSpace

VISCOSITY, HEIGHT = 0.001, 0.41
ROD, FRONT, BACK = Ellipse((0.2, 0.2), (0.05, 0.05)), (0.15, 0.2), (0.25, 0.2)
# Only the shape and the names of its sides are taken from the part.
CHANNEL = Part(
    2,
    (Box((0, 0), (2.2, HEIGHT)),),
    (ROD,),
    (Condition(Side(0, 0)), Condition(Side(0, 2.2)), Condition(ROD), Condition(None)),
    {"front": Probe(FRONT), "back": Probe(BACK)},
    # A cut through the rod's centre makes vertices of its front and back.
    materials=((HalfSpace((0, 1), 0.2), 1),),
)
INLET, ON_ROD, WALLS = "on0", "on2", "on3"


def solve(resolution: Resolution) -> dict[str, float]:
    mesh = new_mesh(Geometry(CHANNEL), resolution)
    velocities = ngsolve.VectorH1(
        mesh, order=resolution.order, dirichlet=f"{INLET}|{ON_ROD}|{WALLS}"
    )
    space = velocities * ngsolve.H1(mesh, order=resolution.order - 1)
    (w, p), (v, q) = space.TnT()
    terms = VISCOSITY * InnerProduct(Grad(w), Grad(v)) + (Grad(w) * w) * v - div(v) * p - div(w) * q
    form = ngsolve.BilinearForm(terms.Compile() * dx)
    state, test = ngsolve.GridFunction(space), ngsolve.GridFunction(space)
    velocity, pressure = state.components
    velocity.Set((1.2 * y * (HEIGHT - y) / HEIGHT**2, 0), definedon=mesh.Boundaries(INLET))
    Newton(form, state, maxerr=1e-5, inverse="umfpack", printing=False)
    # The force is the residual, tested by a field that is a unit vector on the rod.
    test.components[0].Set((1, 0), definedon=mesh.Boundaries(ON_ROD))
    residual = state.vec.CreateVector()
    form.Apply(state.vec, residual)
    vertices = list(mesh.vertices)
    front, back = (min(vertices, key=lambda v: math.dist(v.point, at)).nr for at in (FRONT, BACK))
    drop = pressure.vec[front] - pressure.vec[back]
    return {"drag": -500 * InnerProduct(residual, test.vec), "drop": drop}
