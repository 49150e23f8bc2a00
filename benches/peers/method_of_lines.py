"""The problems of benches/problems/time by spectral collocation and SciPy's integrators.

A job with a `tolerance` searches for the cheapest setting that meets it. Any other job has a
`setting`, and only solves.
"""

import json
import sys
import time
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.integrate import solve_ivp

from harness.courses import COURSES

# The nodes for Burgers' equation crowd round the shock, as x = sinh(CROWDING s)/sinh(CROWDING).
CROWDING = 5.0
VISCOSITY, SPEED = 0.01 / np.pi, 40


def burgers(count: int, accuracy: float) -> dict[str, float]:
    s = chebyshev.chebpts2(count + 1)
    to_series = np.linalg.inv(chebyshev.chebvander(s, count))
    slope = CROWDING * np.cosh(CROWDING * s) / np.sinh(CROWDING)
    first = chebyshev.chebvander(s, count - 1) @ chebyshev.chebder(to_series) / slope[:, None]
    first, diffusion = first[1:-1, 1:-1], VISCOSITY * (first @ first)[1:-1, 1:-1]
    half_way, end = solve_ivp(
        lambda _, u: diffusion @ u - u * (first @ u),
        (0, 1),
        -np.sin(np.pi * np.sinh(CROWDING * s[1:-1]) / np.sinh(CROWDING)),
        method="LSODA",
        t_eval=[0.5, 1],
        jac=lambda _, u: diffusion - u[:, None] * first - np.diag(first @ u),
        rtol=accuracy,
        atol=accuracy,
    ).y.T

    def at(x: float, u: Any) -> float:
        place = np.arcsinh(x * np.sinh(CROWDING)) / CROWDING
        return float(chebyshev.chebval(place, to_series[:, 1:-1] @ u))

    return {"flank": at(0.25, end), "shock": at(0.01, half_way)}


def carried_wave(count: int, accuracy: float) -> dict[str, float]:
    start = np.fft.rfft(np.sin(2 * np.pi * np.arange(count) / count)) / count
    waves = np.arange(len(start))
    end = solve_ivp(
        lambda _, u: -1j * SPEED * waves * u, (0, 1), start, "DOP853", rtol=accuracy, atol=accuracy
    ).y[:, -1]
    return {"probe": float((np.where(waves, 2, 1) * end * np.exp(1j * waves)).real.sum())}


PROGRAMS: dict[str, tuple[Callable[[int, float], dict[str, float]], range]] = {
    "burgers": (burgers, range(24, 161, 8)),
    "carried_wave": (carried_wave, range(5, 6)),
}


def search(name: str, tolerance: float) -> list[float]:
    """The fewest nodes, and then the loosest steps, that meet the tolerance."""
    program, counts = PROGRAMS[name]
    for count, share in product(counts, (1, 0.1, 0.01, 0.001)):
        accuracy = float(np.clip(share * tolerance, 1e-13, 1e-2))
        if COURSES[name].error(program(count, accuracy)) <= tolerance:
            return [count, accuracy]
    raise SystemExit(f"no setting reaches {tolerance:g}")


def main(job: dict[str, Any]) -> None:
    if "tolerance" in job:
        print(json.dumps({"setting": search(job["name"], job["tolerance"])}))
        return
    start = time.perf_counter()
    values = PROGRAMS[job["name"]][0](*job["setting"])
    seconds = time.perf_counter() - start
    print(json.dumps({"error": COURSES[job["name"]].error(values), "seconds": seconds}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
