"""`to_torch` agrees with `eval`."""

from pathlib import Path

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose
from numpy.typing import NDArray

import goalpost

pytestmark = pytest.mark.filterwarnings("ignore::goalpost.GoalpostWarning")

BRIEF = "f = 1\ntrain { epochs = 3, interior = 128, boundary = 64 }\nadjoint { epochs = 1 }\n"
FEATURES = """[
    sin(x) + cos(y) - tan(x)*asin(y/2)/acos(x/2), (1 + atan(x))^y + atan2(y, 1 + x),
    sinh(x)*cosh(y)*tanh(x)*sech(y), exp(-x)*log(1 + y)*sqrt(1 + x)*erf(y),
    abs(x + 1)*sign(y + 1) + floor(x + 2)*min(x, 2)*max(y, -1),
    if x > 2 or (y <= -1 and not x == 3) then log(2 + x) else x*y
]"""
# What follows `domain =`, and the network's keys.
CASES = {
    "corners": ("box(-1..1, -1..1) - box(-1..0, -1..0)", "layers = 3"),
    "a bite": ("box(0..1, 0..1) - box(0.4..0.6, 0..0.5)", "activation = sin"),
    "jumping data": ("box(0..1, 0..1)\non x == 0: u = 1", "activation = gelu"),
    "a hole": ("box(-1..1, -1..1) - disc(radius = 0.2)", "blocks = 2"),
    "functions": ("box(0..1, 0..1)", f"activation = silu, features = {FEATURES}"),
}


def assert_agrees(result: goalpost.Result, points: NDArray[np.float64]) -> None:
    columns = result.evaluate(points)
    inside = columns["inside"] == 1
    assert inside.sum() > 10
    x = torch.tensor(points[inside], requires_grad=True)
    u = result.to_torch()(x)[:, 0]
    assert_allclose(u.detach(), columns["u"][inside], rtol=1e-9, atol=1e-9)
    assert_allclose(
        torch.autograd.grad(u.sum(), x)[0][:, 0], columns["du_dx"][inside], rtol=1e-7, atol=1e-7
    )


@pytest.mark.parametrize("name", CASES)
def test_values_and_gradients_agree(name: str) -> None:
    domain, keys = CASES[name]
    script = f"{BRIEF}domain = {domain}\nnetwork {{ width = 6, {keys} }}"
    assert_agrees(goalpost.solve(script), np.random.default_rng(0).random((50, 2)))


def test_a_network_of_format_1_agrees(root: Path) -> None:
    result = goalpost.load(root / "tests/fixtures/format-1/run")
    assert_agrees(result, np.random.default_rng(0).random((50, 2)))


def test_subdomains_are_refused() -> None:
    result = goalpost.solve("domain = box(0..1)\nf = 1\nnetwork { layout = subdomains }")
    with pytest.raises(goalpost.Error, match="layout = single"):
        result.to_torch()


def test_a_system_with_time_agrees() -> None:
    result = goalpost.solve("""
        domain = box(0..1)
        periodic = [x]
        time = 0..2
        unknowns { a = scalar, b = scalar }
        equation: dt(a) = laplace(a) - b
        equation: dt(b) = laplace(b) + a
        initially: a = sin(2*pi*x)
        initially: b = 1
        goal total = integral(a)
        network { width = 6 }
        train { epochs = 3, interior = 128, boundary = 64 }
        adjoint { epochs = 1 }
    """)
    x, t = np.random.default_rng(0).random((2, 20))
    fields = result.to_torch()(torch.tensor(np.stack([x, t], axis=-1))).detach()
    assert_allclose(fields.T, [result(x, name, t=t) for name in "ab"], rtol=1e-9, atol=1e-9)
