"""FastLSQ: one least-squares solve for the weights of frozen sines, as many as `hidden` says."""

import json
import time

import numpy as np
import torch
from fastlsq.basis import SinusoidalBasis
from fastlsq.linalg import solve_lstsq

from peers.problems import Array
from peers.trial import Job


def solve(job: Job, seed: int) -> dict[str, float]:
    problem, (interior, boundary) = job.problem, job.points(seed)
    weight = job.penalty**0.5
    torch.manual_seed(seed)

    start = time.perf_counter()
    basis = SinusoidalBasis.random(problem.dim, *job.hidden, sigma=job.options["sigma"])
    inside, on_boundary = torch.as_tensor(interior), torch.as_tensor(boundary)
    matrix = torch.cat([-basis.laplacian(inside), weight * basis.evaluate(on_boundary)])
    data = np.concatenate([problem.f(np, interior), weight * problem.g(np, boundary)])
    weights = solve_lstsq(matrix, torch.as_tensor(data), method=job.options["method"])
    solved = time.perf_counter()

    def u(x: Array) -> Array:
        return np.asarray(basis.evaluate(torch.as_tensor(x)) @ weights)

    error = problem.error(u)
    scoring = time.perf_counter() - solved
    return {"seed": seed, "error": error, "training": solved - start, "scoring": scoring}


def main(job: Job) -> None:
    for seed in job.seeds:
        # The first call also starts the libraries, which is no part of solving.
        first, second = solve(job, seed), solve(job, seed)
        spared = first["scoring"] + second["training"] + second["scoring"]
        print(json.dumps(second | {"scoring": spared}), flush=True)


if __name__ == "__main__":
    main(Job.from_arguments())
