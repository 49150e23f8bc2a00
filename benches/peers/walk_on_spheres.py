"""Torsion of a unit cube by Monte Carlo: J is the mean time that a walk takes to the boundary."""

import json
import sys
import time

import numpy as np

from harness.references import REFERENCES
from peers.problems import PROBLEMS, Array

# A walk ends this near to the boundary. The bias is then under a tenth of the sampling error.
SHELL = 1e-6
# Coordinates in a batch: enough to hide Python's overhead, and few enough for the cache.
BATCH = 2**16


def walks(dim: int, rng: np.random.Generator) -> Array:
    """Each walk's estimate of u at its own start, which is uniform in the cube."""
    count = BATCH // dim
    x, totals, walking = rng.random((dim, count)) - 0.5, np.zeros(count), np.arange(count)
    while walking.size:
        radius = 0.5 - abs(x).max(axis=0)
        totals[walking] += radius**2 / (2 * dim)
        step = rng.standard_normal(x.shape, dtype=np.float32)
        x += step * (radius / np.sqrt((step * step).sum(axis=0)))
        if (radius < SHELL).any():
            x, walking = x.compress(radius >= SHELL, axis=1), walking[radius >= SHELL]
    return totals


def main(name: str, seed: int, seconds: float) -> None:
    rng, start, batches = np.random.default_rng(seed), time.process_time(), []
    while (spent := time.process_time() - start) < seconds:
        batches.append(walks(PROBLEMS[name].dim, rng))
    samples = np.concatenate(batches) / REFERENCES[name]
    record = {"seed": seed, "error": abs(samples.mean() - 1), "walks": len(samples)}
    record |= {"standard_error": samples.std() / len(samples) ** 0.5, "training": spent}
    print(json.dumps(record))


if __name__ == "__main__":
    job = json.loads(sys.argv[1])
    main(job["name"], job["seeds"][0], job["seconds"])
