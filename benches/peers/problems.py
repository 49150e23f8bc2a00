"""The problems of benches/problems for the peers: data, collocation points and the error in J."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import qmc

from harness.courses import COURSES
from harness.references import REFERENCES

Array = NDArray[np.float64]
Field = Callable[[Array], Array]
# Takes an array module (numpy, jax.numpy or torch) and points, with coordinates on the last axis.
Formula = Callable[[Any, Any], Any]
# The left side of an equation in x and t, from u, u_t, u_x and u_xx.
Evolution = Callable[[Any, Any, Any, Any], Any]
Sampler = Callable[[int, np.random.Generator], Array]


@dataclass(frozen=True)
class Problem:
    """-laplace(u) = f in the domain and u = g on its boundary.

    With an `evolution`, that is the left side, t is the second coordinate, and g has the start too.
    """

    dim: int
    f: Formula
    g: Formula
    interior: Sampler
    boundary: Sampler
    error: Callable[[Field], float]
    # Inputs besides the coordinates, of the kind that goalpost derives from the geometry.
    features: Formula = lambda xp, x: []
    evolution: Evolution | None = None
    sees_coordinates: bool = True

    def inputs(self, xp: Any, x: Any) -> Any:
        columns = [feature[..., None] for feature in self.features(xp, x)]
        plain = [x] if self.sees_coordinates else []
        return xp.concatenate([*plain, *columns], axis=-1) if columns else x

    @property
    def input_count(self) -> int:
        return int(self.inputs(np, np.ones(self.dim)).size)


def sobol(count: int, dim: int, rng: np.random.Generator) -> Array:
    points: Array = qmc.Sobol(dim, rng=rng).random_base2((count - 1).bit_length())
    return points[:count]


def in_box(low: float, high: float, dim: int, count: int, rng: np.random.Generator) -> Array:
    return low + (high - low) * sobol(count, dim, rng)


def on_box(low: float, high: float, dim: int, count: int, rng: np.random.Generator) -> Array:
    points = rng.random((count, dim))
    face = np.arange(count) % (2 * dim)
    points[np.arange(count), face // 2] = face % 2
    return low + (high - low) * points


def on_polygon(corners: list[tuple[int, int]], count: int, rng: np.random.Generator) -> Array:
    loop = np.array([*corners, corners[0]], dtype=float)
    arc = np.append(0, np.cumsum(np.linalg.norm(np.diff(loop, axis=0), axis=1)))
    along = arc[-1] * (np.arange(count) + rng.random()) / count
    return np.stack([np.interp(along, arc, axis) for axis in loop.T], axis=1)


def in_l_shape(count: int, rng: np.random.Generator) -> Array:
    points = in_box(-1, 1, 2, 2 * count, rng)
    return points[(points[:, 0] < 0) | (points[:, 1] > 0)][:count]


def directions(uniform: Array) -> Array:
    normal = ndtri(uniform.clip(1e-12, 1 - 1e-12))
    return np.asarray(normal / np.linalg.norm(normal, axis=1, keepdims=True))


def in_shell(count: int, rng: np.random.Generator) -> Array:
    uniform = sobol(count, 6, rng)
    return np.asarray((1 + 31 * uniform[:, :1]) ** 0.2 * directions(uniform[:, 1:]))


def on_shell(count: int, rng: np.random.Generator) -> Array:
    return directions(sobol(count, 5, rng)) * (1.0 + np.arange(count) % 2)[:, None]


def gauss(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def error_on_squares(name: str, corners: list[tuple[int, int]]) -> Callable[[Field], float]:
    """For a domain made of the unit squares with these lower left corners."""
    nodes, weights = gauss(40)
    unit = np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 2)
    points = np.concatenate([unit + corner for corner in corners])
    weights = np.tile(np.outer(weights, weights).ravel(), len(corners))
    return lambda u: abs(float(weights @ u(points)) / REFERENCES[name] - 1)


def corner_functions(xp: Any, x: Any) -> list[Any]:
    # The angle is taken from the bisector, which puts the branch cut outside the domain.
    angle = 3 * np.pi / 4 + xp.arctan2(-x[..., 0] - x[..., 1], x[..., 1] - x[..., 0])
    return [(x * x).sum(-1) ** (power / 2) * xp.sin(power * angle) for power in (2 / 3, 4 / 3)]


def squared_radius(_: Any, x: Any) -> list[Any]:
    return [(x * x).sum(-1) - 2.5]


def case3_f(xp: Any, x: Any) -> Any:
    r = xp.sqrt((x * x).sum(-1))
    t, scale = xp.tanh(20 * (r - 1.5)), float(np.tanh(10))
    return (t * (1 - t * t) / scale) - (20 * (1 - t * t) / scale - 2) / (200 * r)


def case3_error(u: Field) -> float:
    radii, weights = gauss(96)
    sphere = directions(sobol(2048, 5, np.random.default_rng(0)))
    sphere = np.concatenate([sphere, -sphere])
    means = np.array([(case3_f(np, r * sphere) * u(r * sphere)).mean() for r in 1 + radii])
    value = 8 * np.pi**2 / 3 * (weights * (1 + radii) ** 4) @ means
    return abs(float(value) / REFERENCES["case3"] - 1)


def ten_u(xp: Any, x: Any) -> Any:
    return xp.cos(np.pi * x).sum(-1) / 10 + x[..., 0] * x[..., 1]


def ten_error(u: Field) -> float:
    # Integrating the difference spares the peer most of the quadrature error.
    points = sobol(2**17, 10, np.random.default_rng(0))
    return abs(float((u(points) - ten_u(np, points)).mean()) / REFERENCES["ten_dimensions"])


def cube_torsion(dim: int) -> Problem:
    def error(u: Field) -> float:
        mean = u(sobol(2**18, dim, np.random.default_rng(0))).mean()
        return abs(float(mean) / REFERENCES[f"torsion_{dim}d"] - 1)

    return Problem(dim, one, zero, partial(in_box, 0, 1, dim), partial(on_box, 0, 1, dim), error)


def round_the_shock(count: int, rng: np.random.Generator) -> Array:
    """Half of the points lie within 0.13 of Burgers' shock, and a twentieth within 0.007."""
    s, t = sobol(count, 2, rng).T
    return np.stack([np.sinh(8 * s - 4) / np.sinh(4), t], axis=1)


def start_and_walls(count: int, rng: np.random.Generator) -> Array:
    arc = 4 * (np.arange(count) + rng.random()) / count - 2
    return np.stack([arc.clip(-1, 1), (abs(arc) - 1).clip(0)], axis=1)


def round_the_ring(end: float, count: int, rng: np.random.Generator) -> Array:
    return sobol(count, 2, rng) * np.array([2 * np.pi, end])


def error_at(name: str, **places: tuple[float, float]) -> Callable[[Field], float]:
    return lambda u: COURSES[name].error(
        {goal: float(u(np.array(x))) for goal, x in places.items()}
    )


def zero(_: Any, x: Any) -> Any:
    return 0 * x[..., 0]


def one(_: Any, x: Any) -> Any:
    return 0 * x[..., 0] + 1


PROBLEMS = {
    "case1": Problem(
        2,
        lambda xp, x: np.pi**2 / 2 * xp.cos(np.pi / 2 * x[..., 0]) * xp.cos(np.pi / 2 * x[..., 1]),
        zero,
        partial(in_box, -1, 1, 2),
        partial(on_polygon, [(-1, -1), (1, -1), (1, 1), (-1, 1)]),
        error_on_squares("case1", [(-1, -1), (0, -1), (-1, 0), (0, 0)]),
    ),
    "torsion": Problem(
        2,
        one,
        zero,
        partial(in_box, 0, 1, 2),
        partial(on_polygon, [(0, 0), (1, 0), (1, 1), (0, 1)]),
        error_on_squares("torsion", [(0, 0)]),
    ),
    "l_shape": Problem(
        2,
        one,
        zero,
        in_l_shape,
        partial(on_polygon, [(-1, -1), (0, -1), (0, 0), (1, 0), (1, 1), (-1, 1)]),
        error_on_squares("l_shape", [(-1, -1), (-1, 0), (0, 0)]),
        corner_functions,
    ),
    "case3": Problem(5, case3_f, zero, in_shell, on_shell, case3_error, squared_radius),
    "ten_dimensions": Problem(
        10,
        lambda xp, x: np.pi**2 / 10 * xp.cos(np.pi * x).sum(-1),
        ten_u,
        partial(in_box, 0, 1, 10),
        partial(on_box, 0, 1, 10),
        ten_error,
    ),
    "torsion_10d": cube_torsion(10),
    "torsion_100d": cube_torsion(100),
    "burgers": Problem(
        2,
        zero,
        lambda xp, x: -xp.sin(np.pi * x[..., 0]),
        round_the_shock,
        start_and_walls,
        error_at("burgers", flank=(0.25, 1), shock=(0.01, 0.5)),
        evolution=lambda u, u_t, u_x, u_xx: u_t + u * u_x - u_xx * (0.01 / np.pi),
    ),
    "carried_wave": Problem(
        2,
        zero,
        lambda xp, x: xp.sin(x[..., 0]),
        partial(round_the_ring, 1),
        partial(round_the_ring, 0),
        error_at("carried_wave", probe=(1, 1)),
        # These make the network periodic, and give it a time on the scale of the oscillation.
        lambda xp, x: [xp.cos(x[..., 0]), xp.sin(x[..., 0]), 10 * x[..., 1] - 5],
        evolution=lambda u, u_t, u_x, u_xx: u_t / 40 + u_x,
        sees_coordinates=False,
    ),
}
