"""The fixed functions of x that a stored network builds on, in torch."""

import cmath
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor

from goalpost._errors import Error

# The program's own stand-ins for a distance of zero, at which a pole would be undefined.
LEAST_SQUARE, LEAST_OFFSET = 1e-40, 1e-30

SAME_NAME = "neg sin cos tan asin acos atan sinh cosh tanh exp log sqrt abs sign floor erf"
SAME_NAME += " add sub mul div pow atan2"
FUNCTIONS: dict[str, Callable[..., Tensor]] = {
    **{name: getattr(torch, name) for name in SAME_NAME.split()},
    "sech": lambda a: 1 / a.cosh(),
    "min": torch.minimum,
    "max": torch.maximum,
    "less": torch.lt,
    "less_eq": torch.le,
    "equal": torch.eq,
    "not": torch.logical_not,
    "and": torch.logical_and,
    "or": torch.logical_or,
    "select": lambda condition, a, b: torch.where(condition != 0, a, b),
}


def columns(features: list[dict[str, Any]], x: Tensor) -> Tensor:
    values = [each["scale"] * (feature(each["feature"], x) - each["shift"]) for each in features]
    return torch.stack(values, dim=-1) if values else x[..., :0]


def feature(stored: Any, x: Tensor) -> Tensor:
    match stored:
        case "one":
            return torch.ones_like(x[..., 0])
        case {"coordinate": axis}:
            return x[..., axis]
        case {"radial": shape}:
            return radial(x, **shape)
        case {"corner": shape}:
            return corner(x, **shape)
        case {"expression": steps}:
            return expression(x, steps)
    raise Error(f"the network has a feature that to_torch does not know: {stored}")


def radial(
    x: Tensor, center: list[float], length: float, power: float, log: bool, axis: int | None
) -> Tensor:
    offset = (x[..., : len(center)] - x.new_tensor(center)) / length
    square = offset.square().sum(-1).clamp(min=LEAST_SQUARE)
    value = square ** (power / 2) * (square.log() / 2 if log else 1)
    return value if axis is None else value * offset[..., axis]


def corner(
    x: Tensor,
    at: list[float],
    length: float,
    bisector: float,
    cut: float | None,
    exponent: float,
    log: bool,
    phase: float,
    conjugate: bool,
) -> Tensor:
    zeta = torch.complex(x[..., 0] - at[0], x[..., 1] - at[1]) * cmath.rect(1 / length, -bisector)
    zeta = torch.where(zeta.abs() < LEAST_OFFSET, LEAST_OFFSET, zeta)
    log_w = (zeta if cut is None else zeta / (1 + zeta / cut)).log()
    value = (exponent * log_w + 1j * phase).exp() * (log_w if log else 1)
    return (value * zeta.conj() if conjugate else value).real


def expression(x: Tensor, steps: list[dict[str, Any]]) -> Tensor:
    results: list[Tensor] = []
    for step in steps:
        match step:
            case {"number": text}:
                result = torch.full_like(x[..., 0], float(text))
            case {"apply": [name, operands]}:
                result = FUNCTIONS[name](*(results[operand] for operand in operands))
            case _:
                result = feature(step, x)
        results.append(result.to(x.dtype))
    return results[-1]
