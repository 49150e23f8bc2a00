"""What the neural peers share: the job, the clock and the scoring of a tanh network."""

import json
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from peers.problems import PROBLEMS, Array, Problem

# Weight matrices (outputs by inputs) and biases, in any library's arrays.
Layers = Iterable[tuple[Any, Any]]


@dataclass(frozen=True)
class Job:
    name: str
    seeds: list[int]
    seconds: float
    hidden: list[int]
    interior: int
    boundary: int
    penalty: float
    options: dict[str, Any] = field(default_factory=dict)
    target: float | None = None
    # Count the processor's time, which other work on the machine hardly changes.
    processor_time: bool = False

    @staticmethod
    def from_arguments() -> "Job":
        return Job(**json.loads(sys.argv[1]))

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.name]

    def points(self, seed: int) -> tuple[Array, Array]:
        rng = np.random.default_rng(seed)
        return self.problem.interior(self.interior, rng), self.problem.boundary(self.boundary, rng)


def evaluate(layers: Layers, x: Array) -> Array:
    *hidden, (weight, bias) = [(np.asarray(w), np.asarray(b)) for w, b in layers]
    for w, b in hidden:
        x = np.tanh(x @ w.T + b)
    return np.asarray(x @ weight[0] + bias[0])


class Trial:
    """One seed's training. Neither scoring nor compilation counts as training time."""

    def __init__(self, job: Job, seed: int) -> None:
        self.job, self.seed = job, seed
        self.clock = time.process_time if job.processor_time else time.perf_counter
        self.steps, self.training, self.scoring = 0, 0.0, 0.0
        self.resumed = self.clock()

    def is_over(self, layers: Layers) -> bool:
        """To be called after each step."""
        self.steps += 1
        # JAX compiles in the first step, and again in the second if the state's types change.
        if self.steps > 2:
            self.training += self.clock() - self.resumed
        reached = self.job.target is not None and self.error(layers) <= self.job.target
        self.resumed = self.clock()
        return reached or self.training >= self.job.seconds

    def error(self, layers: Layers) -> float:
        start = self.clock()
        weights, problem = list(layers), self.job.problem
        error = problem.error(lambda x: evaluate(weights, problem.inputs(np, x)))
        self.scoring += self.clock() - start
        return error

    def report(self, layers: Layers, loss: float) -> None:
        record = {"seed": self.seed, "error": self.error(layers), "loss": loss, "steps": self.steps}
        print(json.dumps(record | {"training": self.training, "scoring": self.scoring}), flush=True)
