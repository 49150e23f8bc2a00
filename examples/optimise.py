"""Where a heater warms a triangular plate most, found by SciPy from goalpost's sensitivities."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

import goalpost

PLATE = """
param a = 0.5
param b = 0.3
domain = polygon([0, 0], [1, 0], [0.5, sqrt(3)/2])
f = 1000*exp(-50*norm(pos - [a, b])^2)

goal warmth = average(u)
goal by_a = diff(warmth, a)
goal by_b = diff(warmth, b)
tolerance = 1e-4
"""


def chill(place: NDArray[np.float64]) -> tuple[float, list[float]]:
    """What SciPy lowers, and its gradient."""
    goals = goalpost.solve(PLATE, a=place[0], b=place[1]).goals
    print(f"at {place.round(4)}: {goals['warmth']}")
    return -goals["warmth"].value, [-goals["by_a"].value, -goals["by_b"].value]


# SciPy's own tolerance is finer than the solver's, and would have it chase noise.
best = minimize(chill, [0.4, 0.2], jac=True, bounds=[(0.3, 0.7), (0.1, 0.5)], tol=1e-4)
print(f"The best place is {best.x.round(3)}.")
