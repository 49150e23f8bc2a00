"""NGSolve on a script of benches/problems, at the resolution that the job gives."""

import json
import sys
from typing import Any

import ngsolve

from elements import conduction, cook, cylinder, stream
from elements.meshing import Resolution
from parts.named import PLANE, SPACE

PROGRAMS = {"outlet_layer": stream.solve, "cook": cook.solve, "cylinder_drag": cylinder.solve}


def solve(name: str, resolution: Resolution) -> dict[str, float]:
    if name in PROGRAMS:
        return PROGRAMS[name](resolution)
    return conduction.solve((PLANE | SPACE)[name], resolution)


def main(job: dict[str, Any]) -> None:
    ngsolve.SetNumThreads(job["threads"])
    with ngsolve.TaskManager():
        values = solve(job["name"], Resolution(**job["resolution"]))
    print(json.dumps({"values": values}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
