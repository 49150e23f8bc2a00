"""The networks of the `single` layout as torch modules."""

import base64
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from goalpost._features import columns

ACTIVATIONS: dict[str, Callable[[Tensor], Tensor]] = {
    "tanh": torch.tanh,
    "sin": torch.sin,
    "gelu": nn.functional.gelu,
    "silu": nn.functional.silu,
}


def parameter(stored: dict[str, Any]) -> nn.Parameter:
    values = np.frombuffer(base64.b64decode(stored["base64"]), dtype="<f8")
    return nn.Parameter(torch.tensor(values).reshape(stored["shape"]))


def linear(stored: dict[str, Any]) -> nn.Linear:
    outputs, inputs = stored["weight"]["shape"]
    # On this device no weights are drawn, which would disturb the user's random numbers.
    layer = nn.Linear(inputs, outputs, device="meta")
    layer.weight, layer.bias = parameter(stored["weight"]), parameter(stored["bias"])
    return layer


class Network(nn.Module):
    """u(x) = Σ lifts + amplitude · head · [h, terms], where h is the last layer's output."""

    def __init__(self, stored: dict[str, Any]) -> None:
        super().__init__()
        self.kind, self.activation = stored["kind"], stored["activation"]
        self.inputs, self.terms, self.lifts = stored["inputs"], stored["terms"], stored["lifts"]
        self.amplitude = stored["amplitude"]
        self.layers = nn.ModuleList(map(linear, stored["layers"]))
        self.head = parameter(stored["head"])

    def forward(self, x: Tensor) -> Tensor:
        h = earlier = columns(self.inputs, x)
        for index, layer in enumerate(self.layers):
            closes_block = self.kind == "resnet" and index > 0 and index % 2 == 0
            earlier, h = (
                h,
                ACTIVATIONS[self.activation](layer(h)) + (earlier if closes_block else 0),
            )
        learnt = torch.cat([h, columns(self.terms, x)], dim=-1) @ self.head
        return columns(self.lifts, x).sum(-1) + self.amplitude * learnt


class Model(nn.Module):
    """A network for each field."""

    def __init__(self, stored: dict[str, Any]) -> None:
        super().__init__()
        self.coordinates = stored["fields"][0]["coordinates"]
        self.fields = nn.ModuleList(map(Network, stored["fields"]))

    def forward(self, x: Tensor) -> Tensor:
        if x.shape[-1:] != (self.coordinates,):
            raise ValueError(
                f"x has the shape {tuple(x.shape)}, which must end in {self.coordinates}"
            )
        x = x.to(next(self.parameters()).dtype)
        return torch.stack([network(x) for network in self.fields], dim=-1)
