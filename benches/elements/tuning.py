"""Finds NGSolve's resolution for each race, and stores it in benches/references/ngsolve.json.

Each of several graded meshes gets the lowest order that meets the tolerance, and the quickest of
those wins. The search knows the true values, and its time is not charged to NGSolve.
"""

import argparse
import json
import time
from dataclasses import asdict, replace

from elements.meshing import Resolution
from harness.courses import COURSES, RESOLUTIONS
from peers.with_ngsolve import solve

PLANE_MESHES = [
    Resolution(2, layers, size=size, per_radius=per_radius, at_probes=size / 2)
    for size, per_radius in ((0.15, 1.5), (0.05, 2), (0.5, 1), (0.02, 3))
    for layers in (0, 4, 8, 14)
]
SPACE_MESHES = [
    Resolution(2, layers, 0.2, size=size, per_radius=1.2, at_probes=size / 2)
    for size in (0.2, 0.5)
    for layers in (2, 1, 3, 0)
]
# By dimension: the highest order tried, and the seconds past which a mesh is given up.
LIMITS = {2: (14, 1.5), 3: (8, 3.0)}


def tune(name: str) -> Resolution:
    course = COURSES[name]
    dim, meshes = (3, SPACE_MESHES) if course.folder == "space" else (2, PLANE_MESHES)
    (highest, least_seconds), best = LIMITS[dim], None
    # The first mesh of a process pays for reading the mesher's rules.
    solve(name, meshes[0])
    for mesh in meshes:
        for order in range(mesh.order, highest + 1):
            resolution, start = replace(mesh, order=order), time.process_time()
            error = course.error(solve(name, resolution))
            seconds = time.process_time() - start
            if seconds >= least_seconds:
                break
            if error <= course.tolerance:
                least_seconds, best = seconds, resolution
                break
    if best is None:
        raise SystemExit(f"{name}: no mesh meets the tolerance")
    print(f"{name}: {best}, {least_seconds:.2f} s", flush=True)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    stationary = [name for name, course in COURSES.items() if course.folder != "time"]
    parser.add_argument("names", nargs="*", default=stationary, help="problems (default: all)")
    for name in parser.parse_args().names:
        stored = json.loads(RESOLUTIONS.read_text()) if RESOLUTIONS.exists() else {}
        stored[name] = asdict(tune(name))
        lines = [f" {json.dumps(key)}: {json.dumps(stored[key])}" for key in sorted(stored)]
        RESOLUTIONS.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
