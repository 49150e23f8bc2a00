"""One Adam epoch of a PINN in plain PyTorch, with the Laplacian by nested autograd, in f32."""

import json
import statistics
import sys
import time
from typing import Any

import numpy as np
import torch
from torch import nn

from peers.problems import PROBLEMS

WARM_UP, EPOCHS = 3, 20


class Block(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.inner = nn.Sequential(*layer(width, width), *layer(width, width))

    def forward(self, h: torch.Tensor) -> torch.Tensor:
        return h + self.inner(h)


def layer(inputs: int, outputs: int) -> list[nn.Module]:
    return [nn.Linear(inputs, outputs), nn.Tanh()]


def build(dim: int, kind: str, width: int, blocks: int = 0, layers: int = 0) -> nn.Module:
    if kind == "resnet":
        middle = [Block(width) for _ in range(blocks)]
    else:
        middle = [nn.Sequential(*layer(width, width)) for _ in range(layers - 1)]
    return nn.Sequential(*layer(dim, width), *middle, nn.Linear(width, 1))


def laplacian(u: torch.Tensor, x: torch.Tensor) -> torch.Tensor:
    (gradient,) = torch.autograd.grad(u.sum(), x, create_graph=True)
    return sum(
        torch.autograd.grad(gradient[:, i].sum(), x, create_graph=True)[0][:, i]
        for i in range(x.shape[1])
    )


def epoch_seconds(job: dict[str, Any], seed: int) -> float:
    problem, rng = PROBLEMS[job["name"]], np.random.default_rng(seed)
    torch.manual_seed(seed)
    x = torch.tensor(problem.interior(job["interior"], rng), dtype=torch.float32)
    edge = torch.tensor(problem.boundary(job["boundary"], rng), dtype=torch.float32)
    f, g = problem.f(torch, x), problem.g(torch, edge)
    x.requires_grad_()
    network = build(problem.dim, **job["network"])
    weights = list(network.parameters())
    adam = torch.optim.Adam(weights, fused=True)
    seconds = []
    for _ in range(WARM_UP + EPOCHS):
        start = time.perf_counter()
        adam.zero_grad()
        residual, misfit = laplacian(network(x), x) + f, network(edge)[:, 0] - g
        (residual.square().mean() + 100 * misfit.square().mean()).backward(inputs=weights)
        adam.step()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds[WARM_UP:])


def main(job: dict[str, Any]) -> None:
    for seed in job["seeds"]:
        print(json.dumps({"seed": seed, "epoch": epoch_seconds(job, seed)}), flush=True)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
