"""P4 elements in scikit-fem, on meshes graded towards the singular corners."""

import json
import sys
import time
from typing import Any

import numpy as np
import skfem
from skfem.models.poisson import laplace, unit_load

from harness.references import REFERENCES
from peers.problems import PROBLEMS


def graded(mesh: Any, corners: list[tuple[int, int]], levels: int) -> Any:
    for _ in range(levels):
        at_corner = (mesh.p.T[:, None] == np.array(corners)).all(axis=2).any(axis=1)
        mesh = mesh.refined(np.flatnonzero(at_corner[mesh.t].any(axis=0)))
    return mesh


def new_mesh(name: str) -> Any:
    if name == "case1":
        return skfem.MeshTri.init_tensor(*[np.linspace(-1, 1, 13)] * 2)
    if name == "torsion":
        return graded(skfem.MeshTri().refined(3), [(0, 0), (0, 1), (1, 0), (1, 1)], 4)
    return graded(skfem.MeshTri.init_lshaped().refined(3), [(0, 0)], 14)


def solve(name: str) -> dict[str, float]:
    start = time.perf_counter()
    basis = skfem.Basis(new_mesh(name), skfem.ElementTriP4())
    load = skfem.LinearForm(lambda v, w: PROBLEMS[name].f(np, np.moveaxis(w.x, 0, -1)) * v)
    system = skfem.condense(laplace.assemble(basis), load.assemble(basis), D=basis.get_dofs())
    value = unit_load.assemble(basis) @ skfem.solve(*system)
    seconds = time.perf_counter() - start
    return {
        "seconds": seconds,
        "unknowns": int(basis.N),
        "error": abs(value / REFERENCES[name] - 1),
    }


def main(job: dict[str, Any]) -> None:
    # Nothing here is random, so the seeds only repeat the timing.
    for _ in job["seeds"]:
        print(json.dumps(solve(job["name"])), flush=True)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
