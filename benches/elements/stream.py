"""benches/problems/plane/outlet_layer.goal: a stream on a line, with a layer at its outlet."""

import ngsolve
from ngsolve import dx, exp, grad, x
from ngsolve.meshes import Make1DMesh

from elements.conduction import residual, solve_condensed
from elements.meshing import Resolution

VISCOSITY = 0.001


def solve(resolution: Resolution) -> dict[str, float]:
    count = round(1 / resolution.size)
    nodes = [i / count for i in range(count)]
    nodes += [1 - resolution.ratio**i / count for i in range(1, resolution.layers + 1)] + [1]
    mesh = Make1DMesh(len(nodes) - 1, mapping=lambda s: nodes[round(s * (len(nodes) - 1))])
    space = ngsolve.H1(mesh, order=resolution.order, dirichlet="left|right")
    u, v = space.TnT()
    source = 5 * (exp(-100 * (x - 0.125) ** 2) - exp(-100 * (x - 0.25) ** 2))
    terms = (VISCOSITY * grad(u) * grad(v) + grad(u)[0] * v) * dx
    form = ngsolve.BilinearForm(terms, condense=True).Assemble()
    load = ngsolve.LinearForm(source * v * dx(bonus_intorder=4)).Assemble()
    solution = ngsolve.GridFunction(space)
    solve_condensed(form, load, solution, "umfpack")
    outlet = residual(form, load, solution)[mesh.nv - 1]
    return {"probe": solution(mesh(0.2)), "outlet": outlet}
