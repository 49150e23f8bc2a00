"""Solves four scripts of the gallery, and draws the pictures of docs/gallery.md.

It needs goalpost's Python package and matplotlib.
"""

import argparse
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import Normalize
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from numpy.typing import NDArray

import goalpost

Array = NDArray[np.float64]
ROOT = Path(__file__).resolve().parent.parent
SCRIPTS, PICTURES = ROOT / "scripts/gallery", ROOT / "docs/gallery"


def solve(name: str, **params: Any) -> goalpost.Result:
    result = goalpost.solve(SCRIPTS / f"{name}.goal", options=["--no-report"], **params)
    if result.status != "converged":
        raise SystemExit(f"{name}: {result.reason}")
    return result


def caption(result: goalpost.Result, unit: str = "") -> str:
    return ", ".join(f"{name} = {goal} {unit}" for name, goal in result.goals.items())


def grid(*axes: Array) -> Array:
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def skin(result: goalpost.Result, low: list[int], high: list[int], size: float) -> Array:
    """The squares that bound a body whose faces lie on a lattice of cubes of this size."""
    spans = zip(low, high, strict=True)
    centres = grid(*(np.arange(a - size / 2, b + size, size) for a, b in spans))
    inside = result.evaluate(centres)["inside"] == 1
    squares = []
    for axis, (across, first, second) in enumerate(np.roll(np.eye(3), -i, 0) for i in range(3)):
        middles = centres[inside != np.roll(inside, -1, axis)] + size / 2 * across
        corners = np.array([-first - second, first - second, first + second, second - first])
        squares.append(middles[:, None] + size / 2 * corners)
    return np.concatenate(squares)


def heat_sink() -> Any:
    result = solve("heat_sink")
    squares = skin(result, [-19, -20, 0], [19, 20, 24], size=1)
    squares = (squares[:, :, None] + squares[:, None]).reshape(-1, 4, 3) / 2  # into quarters
    rise = result(squares.mean(axis=1))
    scale = plt.cm.ScalarMappable(Normalize(rise.min(), rise.max()), "plasma")
    # Faces along each axis get a brightness of their own, so that the edges show.
    colours = scale.to_rgba(rise)
    colours[:, :3] *= np.array([0.75, 0.9, 1])[np.ptp(squares, axis=1).argmin(axis=1), None]

    figure, views = plt.subplots(1, 2, figsize=(9, 3.9), subplot_kw={"projection": "3d"})
    for view, elevation, title in zip(views, (24, -24), ("From above", "From below"), strict=True):
        view.add_collection3d(Poly3DCollection(squares, facecolors=colours, antialiased=False))
        view.set(xlim=(-19, 19), ylim=(-20, 20), zlim=(0, 24))
        view.set_box_aspect((38, 40, 24), zoom=1.15)
        view.view_init(elevation, -62)
        view.set_axis_off()
        view.set_title(title, fontsize=10)
    figure.colorbar(scale, ax=views, shrink=0.75, label="Kelvin above the air")
    figure.suptitle(caption(result, "K"))
    return figure


def cylinder() -> Any:
    result = solve("cylinder")
    x, y = np.linspace(0, 1.2, 721), np.linspace(0, 0.41, 247)
    columns = result.evaluate(grid(x, y))
    along, across = columns["w_1"].T, columns["w_2"].T
    figure, view = plt.subplots(figsize=(9, 3.2))
    speed = view.contourf(x, y, np.hypot(along, across), 20, cmap="viridis")
    inlet, eddies = grid(x[:1], y[10:-5:12])[0], [[0.28, 0.19], [0.28, 0.212]]
    lines: dict[str, Any] = {"color": "white", "linewidth": 0.5, "arrowsize": 0.6, "density": 20}
    for starts in (inlet, eddies):
        view.streamplot(x, y, along, across, start_points=starts, **lines)
    view.set(aspect="equal", title=caption(result))
    figure.colorbar(speed, label="Speed")
    return figure


def bracket() -> Any:
    young, poisson, magnified = 70000, 0.33, 50
    result = solve("bracket")
    points = grid(np.linspace(0, 100, 601), np.linspace(0, 60, 361))
    shift, slope = result(points), result.gradient(points)
    xx, yy, xy = slope[..., 0, 0], slope[..., 1, 1], (slope[..., 0, 1] + slope[..., 1, 0]) / 2
    mean = young / (1 - poisson) * (xx + yy) / 2
    shear = young / (1 + poisson) * np.hypot((xx - yy) / 2, xy)
    von_mises = np.sqrt(mean**2 + 3 * shear**2)

    figure, view = plt.subplots(figsize=(7, 4))
    view.contourf(*np.moveaxis(points, -1, 0), np.isfinite(mean), [0.5, 1.5], colors="0.85")
    moved = np.moveaxis(points + magnified * np.nan_to_num(shift), -1, 0)
    stress = view.contourf(*moved, von_mises, np.arange(0, 41, 2), cmap="viridis", extend="max")
    view.set(aspect="equal", xlabel="mm", title=caption(result, "mm"))
    figure.colorbar(stress, label="Von Mises stress, MPa")
    return figure


def drum() -> Any:
    points = grid(*[np.linspace(-3, 3, 301)] * 2)
    figure, views = plt.subplots(1, 3, figsize=(9, 3.2))
    for mode, view in enumerate(views, start=1):
        result = solve("drum", mode=mode)
        u = result(points)
        levels = np.linspace(-1, 1, 22) * np.nanmax(abs(u))
        view.contourf(*np.moveaxis(points, -1, 0), u, levels, cmap="coolwarm")
        view.set_title(caption(result, "Hz"), fontsize=10)
        view.set_aspect("equal")
        view.set_axis_off()
    return figure


DRAWINGS: dict[str, Callable[[], Any]] = {
    draw.__name__: draw for draw in (heat_sink, cylinder, bracket, drum)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=DRAWINGS)
    only = parser.parse_args().only
    # The grids cover holes on purpose.
    warnings.filterwarnings("ignore", ".*outside", goalpost.GoalpostWarning)
    plt.rc("figure.constrained_layout", use=True)
    PICTURES.mkdir(exist_ok=True)
    for name in [only] if only else DRAWINGS:
        DRAWINGS[name]().savefig(PICTURES / f"{name}.png", dpi=110)


if __name__ == "__main__":
    main()
